package dev.picket.store.admin;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.Flag;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Request;
import java.util.List;

/**
 * The commands of Redis 7.0 that the store lacks. It knows their names so that it can say so, and
 * so that ACL rules and renames that mention them still load.
 */
public final class UnsupportedCommands {
  /** An action, so that one from the master or the AOF fails too. */
  private record Refusal(String error) implements Action {
    @Override
    public void run(Request request) {
      throw new CommandException(error);
    }
  }

  private UnsupportedCommands() {}

  public static void addTo(Engine engine) {
    CommandTable table = engine.server().commands();
    add(
        table,
        lacking("streams"),
        """
        xack xadd xautoclaim xclaim xdel xlen xpending xrange xread xreadgroup xrevrange xsetid xtrim
        xgroup|create|createconsumer|delconsumer|destroy|setid xinfo|consumers|groups|stream""");
    add(
        table,
        new Refusal("ERR This instance has cluster support disabled"),
        """
        asking readonly readwrite restore-asking
        cluster|addslots|addslotsrange|bumpepoch|count-failure-reports|countkeysinslot|delslots\
        |delslotsrange|failover|flushslots|forget|getkeysinslot|info|keyslot|links|meet|myid|nodes\
        |replicas|replicate|reset|saveconfig|set-config-epoch|setslot|shards|slaves|slots""");
    add(table, lacking("modules"), "module|list|load|loadex|unload");
    add(table, lacking("the debugging of HyperLogLogs"), "pfdebug pfselftest");
    add(table, lacking("this command"), "latency|doctor|graph|histogram|history|latest|reset");
    // Refused before it is queued, a command spoils its transaction instead of leaving a gap in it.
    engine
        .gate()
        .addAdmission(
            command -> {
              if (command.handler() instanceof Refusal refusal) {
                throw new CommandException(refusal.error);
              }
            });
  }

  private static Refusal lacking(String feature) {
    return new Refusal("ERR the Picket store does not support " + feature);
  }

  /** Each of the commands is a name, and then those of its subcommands, joined by bars. */
  private static void add(CommandTable table, Refusal refusal, String commands) {
    for (String entry : commands.split("\\s", -1)) {
      List<String> names = List.of(entry.split("\\|", -1));
      Command command = refusing(names.get(0), refusal);
      if (names.size() > 1) {
        command.subcommands(names.stream().skip(1).map(name -> refusing(name, refusal)).toList());
      }
      table.addUnlisted(command);
    }
  }

  private static Command refusing(String name, Refusal refusal) {
    return Action.command(name, -1, refusal)
        .flags(Flag.LOADING, Flag.STALE)
        .help("", "Not supported.");
  }
}
