package dev.picket.sentinel.command;

import dev.picket.monitor.Watch;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import java.util.concurrent.TimeUnit;

/** {@code SENTINEL PAUSE} and {@code SENTINEL RESUME}. */
record PauseCommands(Services services) {
  private static final int MAX_DAYS = 7;
  private static final int MAX_REASON_BYTES = 200;

  void pause(Call call, Watch watch) {
    boolean hasReason = call.size() == 6 && Text.lower(call.text(4)).equals("reason");
    if (call.size() > 4 && !hasReason) {
      throw new CommandException(
          "ERR syntax error. Try SENTINEL PAUSE <name> <milliseconds> [REASON <text>]");
    }
    String range = "ERR A pause lasts from 1 millisecond to " + MAX_DAYS + " days";
    long millis = call.integer(3, range);
    if (millis < 1 || millis > TimeUnit.DAYS.toMillis(MAX_DAYS)) {
      throw new CommandException(range);
    }
    if (hasReason && call.arg(5).length > MAX_REASON_BYTES) {
      throw new CommandException("ERR A reason has at most " + MAX_REASON_BYTES + " bytes");
    }
    String reason = hasReason ? Text.printable(call.text(5)) : "";
    services.supervisor().pause(watch, millis, reason, FailoverCommands.answering(call.defer()));
  }

  void resume(Call call, Watch watch) {
    services.supervisor().resume(watch, FailoverCommands.answering(call.defer()));
  }
}
