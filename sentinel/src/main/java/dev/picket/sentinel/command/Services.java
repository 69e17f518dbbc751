package dev.picket.sentinel.command;

import dev.picket.election.raft.RaftMember;
import dev.picket.failover.CrashPoint;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Context;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Monitor;
import dev.picket.monitor.Timings;
import dev.picket.monitor.Watch;
import dev.picket.resp.log.ProcessLog;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.Deferred;
import dev.picket.sentinel.Outlook;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.hook.ScriptQueue;
import dev.picket.sentinel.process.ThisProcess;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/**
 * The parts of a running sentinel that commands use.
 *
 * @param settings as they were at the start
 * @param crashPoints those that {@code SENTINEL SIMULATE-FAILURE} has armed
 */
public record Services(
    Settings settings,
    Supervisor supervisor,
    RaftMember raft,
    ScriptQueue scripts,
    ProcessLog log,
    Set<CrashPoint> crashPoints,
    Outlook outlook,
    ThisProcess process) {

  static final String NO_SUCH_MASTER = "ERR No such master with that name";

  Monitor monitor() {
    return supervisor.monitor();
  }

  Context context() {
    return monitor().context();
  }

  /** A handler for a subcommand whose first argument names a master. */
  Command.Handler withMaster(BiConsumer<Call, Watch> handler) {
    return call -> {
      Watch watch = monitor().find(call.text(2));
      if (watch == null) {
        call.reply().error(NO_SUCH_MASTER);
      } else {
        handler.accept(call, watch);
      }
    };
  }

  /** Answers once the state is on disk. */
  void saveAndConfirm(Deferred later) {
    context()
        .output()
        .save(
            saved ->
                later.complete(
                    out -> {
                      if (saved) {
                        out.ok();
                      } else {
                        out.error("ERR Failed to save config file. Check server logs.");
                      }
                    }));
  }

  /** Must follow every change to the set of masters or to their down-after times. */
  void retuneRaft() {
    raft.smallestDownAfter(smallestDownAfter(monitor().watches().stream().map(Watch::settings)));
  }

  public static long smallestDownAfter(Stream<MasterSettings> masters) {
    return masters.mapToLong(m -> m.downAfterMillis).min().orElse(new Timings().defaultDownAfter);
  }
}
