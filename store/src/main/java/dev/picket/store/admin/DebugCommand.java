package dev.picket.store.admin;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Deferred;
import dev.picket.resp.server.Flag;
import dev.picket.resp.text.Text;
import dev.picket.store.config.ProcessSettings;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import dev.picket.store.persistence.Outcome;
import dev.picket.store.persistence.Persistence;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** DEBUG. Nothing that it does goes to the replicas or the AOF. */
public final class DebugCommand {
  private static final int MAX_VALUE_BYTES = 512 << 20;
  private static final List<String> HELP =
      List.of(
          "DEBUG <subcommand> [<argument> ...], one of:",
          "SLEEP <seconds>",
          "    Stop the whole server for so long.",
          "POPULATE <count> [<prefix> [<size>]]",
          "    Create strings named key:0, key:1 and so on.",
          "RELOAD [NOSAVE]",
          "    Save the snapshot and load it again.",
          "LOADAOF",
          "    Load the append-only file again.",
          "SET-ACTIVE-EXPIRE 0|1",
          "    Turn the periodic deletion of expired keys off or on.");

  private final ProcessSettings settings;
  private final HeapGuard heap;
  private final Persistence persistence;

  public DebugCommand(ProcessSettings settings, HeapGuard heap, Persistence persistence) {
    this.persistence = persistence;
    this.settings = settings;
    this.heap = heap;
  }

  public Command command() {
    return Action.command("debug", -2, this::run)
        .flags(Flag.ADMIN, Flag.NOSCRIPT, Flag.LOADING, Flag.STALE)
        .help("<subcommand> [<argument> ...]", "Rehearse faults and fill the store for tests.");
  }

  private void run(Request request) {
    Call call = request.call();
    if (call == null || !settings.debugCommand.get().includes(call.client())) {
      throw new CommandException(
          "ERR DEBUG command not allowed. If the enable-debug-command option is set to \"local\","
              + " you can run it from a local connection, otherwise you need to set this option in"
              + " the configuration file, and then restart the server.");
    }
    String name = call.keyword(1);
    if (name.equals("help") && call.size() == 2) {
      call.reply().array(HELP.size());
      HELP.forEach(call.reply()::status);
    } else if (name.equals("sleep") && call.size() == 3) {
      sleep(call);
    } else if (name.equals("populate") && call.size() >= 3 && call.size() <= 5) {
      populate(request);
    } else if (name.equals("reload")) {
      if (call.size() > 3 || (call.size() == 3 && !call.keyword(2).equals("nosave"))) {
        throw new CommandException("ERR DEBUG RELOAD only supports the NOSAVE option.");
      }
      boolean saveFirst = call.size() == 2;
      reload(call, outcome -> persistence.reload(saveFirst, outcome));
    } else if (name.equals("loadaof") && call.size() == 2) {
      reload(call, persistence::reloadAof);
    } else if (name.equals("set-active-expire") && call.size() == 3) {
      request.engine().setActiveExpiry(call.integer(2) != 0);
      call.reply().ok();
    } else {
      throw call.badSubcommandUse();
    }
  }

  private static void reload(Call call, Consumer<Outcome> work) {
    if (call.isNested()) {
      throw new CommandException("ERR Command not allowed inside a transaction");
    }
    Deferred reply = call.defer();
    Outcome answer =
        failure ->
            reply.complete(
                out -> {
                  if (failure != null) {
                    throw new CommandException("ERR " + failure.getMessage());
                  }
                  out.ok();
                });
    call.server().loop().execute(() -> work.accept(answer));
  }

  /** Blocks the loop, which is its purpose. */
  private static void sleep(Call call) {
    try {
      TimeUnit.MICROSECONDS.sleep((long) (Double.parseDouble(call.text(2)) * 1e6));
    } catch (NumberFormatException e) {
      throw new CommandException("ERR value is not a valid float");
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    call.reply().ok();
  }

  private void populate(Request request) {
    long count = size(request, 2, Long.MAX_VALUE);
    String prefix = request.size() > 3 ? request.text(3) : "key";
    int size = request.size() > 4 ? (int) size(request, 4, MAX_VALUE_BYTES) : 0;
    if (request.engine().isLoading()) {
      throw new CommandException("LOADING Redis is loading the dataset in memory");
    }
    for (long i = 0; i < count; i++) {
      heap.requireRoom();
      byte[] key = Text.bytes(prefix + ":" + i);
      if (!request.db().holds(key)) {
        byte[] value = Text.bytes("value:" + i);
        request.db().put(key, size == 0 ? value : Arrays.copyOf(value, size));
      }
    }
    request.reply().ok();
  }

  private static long size(Request request, int index, long max) {
    String error = "ERR value is out of range, must be positive";
    long size = request.integer(index, error);
    if (size < 0 || size > max) {
      throw new CommandException(error);
    }
    return size;
  }
}
