package dev.picket.sentinel.command;

import dev.picket.monitor.Watch;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Deferred;
import dev.picket.sentinel.alert.Alerts;
import dev.picket.sentinel.status.Json;
import dev.picket.sentinel.status.StatusReader;
import java.util.List;

/** {@code SENTINEL STATUS} and {@code SENTINEL TEST-ALERT}. */
final class StatusCommands {
  private final Services services;

  StatusCommands(Services services) {
    this.services = services;
  }

  void status(Call call) {
    List<String> names = call.texts(2);
    if (names.size() > 1) {
      throw CommandException.syntax();
    }
    Watch watch = names.isEmpty() ? null : services.monitor().find(names.get(0));
    if (watch == null && !names.isEmpty()) {
      throw new CommandException(Services.NO_SUCH_MASTER);
    }
    StatusReader reader = services.outlook().status();
    call.reply().bulk(Json.write(watch == null ? reader.read() : reader.read(List.of(watch))));
  }

  void testAlert(Call call) {
    Alerts alerts = services.outlook().alerts();
    if (alerts == null) {
      call.reply().array(0);
      return;
    }
    Deferred later = call.defer();
    if (!alerts.test(results -> later.complete(out -> write(results, out)))) {
      later.complete(out -> out.error("ERR A test alert is already on its way"));
    }
  }

  private static void write(List<Alerts.TestResult> results, RespWriter out) {
    out.array(results.size());
    for (Alerts.TestResult result : results) {
      out.map(4).bulk("name").bulk(result.name()).bulk("format").bulk(result.format());
      out.bulk("delivered").bulk(result.delivered() ? "yes" : "no");
      out.bulk("result").bulk(result.result());
    }
  }
}
