package dev.picket.store.script;

import dev.picket.resp.acl.User;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Gate;
import dev.picket.store.engine.Request;
import dev.picket.store.engine.ScriptScope;
import dev.picket.store.script.lua.Routine;
import dev.picket.store.script.lua.ScriptFlag;
import org.jspecify.annotations.Nullable;

/** Decides whether a script may start, and then whether it may run each of its commands. */
final class ScriptRules {
  /** The store's own guard cannot act in the middle of a script, so this one stands behind it. */
  private static final double HEAP_BRINK = 0.88;

  // These stand for a script that has declared its flags, before the admissions.
  private static final Command READER = standIn();
  private static final Command WRITER = standIn(Flag.WRITE, Flag.DENYOOM);
  private static final Command WRITER_BEYOND_MEMORY = standIn(Flag.WRITE);

  private final Engine engine;
  private final ScriptScope scope;
  private final @Nullable Client client;
  private final Routine routine;
  private final boolean readOnlyForm;
  private boolean wrote;

  ScriptRules(Request request, ScriptScope scope, Routine routine, boolean readOnlyForm) {
    this.engine = request.engine();
    this.client = request.session().client();
    this.scope = scope;
    this.routine = routine;
    this.readOnlyForm = readOnlyForm;
  }

  private static Command standIn(Flag... flags) {
    return Command.group("script").flags(flags);
  }

  boolean hasWritten() {
    return wrote;
  }

  void checkStart() {
    if (client == null) {
      return;
    }
    if (!routine.has(ScriptFlag.ALLOW_STALE)) {
      scope.admit(READER);
    }
    if (routine.declaresFlags() && !routine.has(ScriptFlag.NO_WRITES)) {
      if (readOnlyForm) {
        throw new CommandException(
            "ERR Can not execute a script with write flag using *_ro command.");
      }
      checkMemory();
      scope.admit(routine.has(ScriptFlag.ALLOW_OOM) ? WRITER_BEYOND_MEMORY : WRITER);
    }
  }

  private void checkMemory() {
    if (engine.gate().isOutOfMemory() && !routine.has(ScriptFlag.ALLOW_OOM)) {
      throw Gate.outOfMemory();
    }
  }

  /** Throws unless the command may run, and notes that it will. */
  void allow(Command command, byte[][] words) {
    if (!command.acceptsWordCount(words.length)) {
      throw new CommandException("ERR Wrong number of args calling Redis command from script");
    }
    if (command.has(Flag.NOSCRIPT)) {
      throw new CommandException("ERR This Redis command is not allowed from script");
    }
    if (client != null) {
      checkPermission(client, command, words);
      if (command.mayReplicate() && (readOnlyForm || routine.has(ScriptFlag.NO_WRITES))) {
        throw new CommandException("ERR Write commands are not allowed from read-only scripts.");
      }
      // A refusal after the first write would leave the script's work half done. A PING is
      // refused only to tell sentinels of a failing disk.
      if (!wrote && !command.fullName().equals("ping")) {
        admit(command);
      }
      if (command.has(Flag.DENYOOM) && isHeapAtBrink()) {
        throw Gate.outOfMemory();
      }
    }
    wrote |= command.has(Flag.WRITE);
  }

  private void admit(Command command) {
    try {
      scope.admit(command);
    } catch (CommandException e) {
      throw e.getMessage().startsWith("MASTERDOWN")
          ? new CommandException("ERR Can not execute the command on a stale replica")
          : e;
    }
    if (command.has(Flag.DENYOOM)) {
      checkMemory();
    }
  }

  private void checkPermission(Client caller, Command command, byte[][] words) {
    User.Denial denial = caller.user().check(command, words).orElse(null);
    if (denial == null) {
      return;
    }
    long now = engine.server().loop().nowMillis();
    engine
        .server()
        .acl()
        .log()
        .add(
            denial.kind().label(),
            "lua",
            denial.object(),
            caller.user().name(),
            now,
            caller.describe());
    throw new CommandException(
        "ERR The user executing the script can't "
            + switch (denial.kind()) {
              case COMMAND -> "run this command or subcommand";
              case KEY -> "access at least one of the keys mentioned in the command arguments";
              case CHANNEL -> "publish to the channel mentioned in the command";
            });
  }

  private static boolean isHeapAtBrink() {
    if (heapShare() > HEAP_BRINK) {
      System.gc();
    }
    return heapShare() > HEAP_BRINK;
  }

  private static double heapShare() {
    Runtime runtime = Runtime.getRuntime();
    return (double) (runtime.totalMemory() - runtime.freeMemory()) / runtime.maxMemory();
  }
}
