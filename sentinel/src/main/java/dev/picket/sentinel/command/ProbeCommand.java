package dev.picket.sentinel.command;

import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Deferred;
import dev.picket.sentinel.probe.ServerProbe;
import dev.picket.sentinel.probe.ServerReport;
import dev.picket.sentinel.status.Json;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** {@code SENTINEL PROBE}. */
final class ProbeCommand {
  /** Each opens a connection to every server of its master. */
  private static final int MAX_AT_ONCE = 4;

  private int running;

  void answer(Call call, Watch watch) {
    if (running >= MAX_AT_ONCE) {
      throw new CommandException("TRYAGAIN " + MAX_AT_ONCE + " probes are running already");
    }
    running++;
    Deferred later = call.defer();
    List<Server> servers = watch.servers();
    List<ServerReport> reports = new ArrayList<>();
    for (Server server : servers) {
      ServerProbe.start(
          watch,
          server,
          report -> {
            reports.add(report);
            if (reports.size() == servers.size()) {
              running--;
              reports.sort(Comparator.comparing(ServerReport::address));
              later.complete(out -> out.bulk(Json.write(reports)));
            }
          });
    }
  }
}
