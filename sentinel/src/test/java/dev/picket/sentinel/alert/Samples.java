package dev.picket.sentinel.alert;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigText;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import dev.picket.sentinel.config.StatementParser;
import java.nio.file.Path;
import java.util.List;

/** Webhooks and alerts for the tests. */
final class Samples {
  private Samples() {}

  static List<Webhook> webhooks(Path dir, String text) throws ConfigException {
    Settings settings = new Settings(dir);
    for (var line : ConfigText.lines("test", text)) {
      settings.add(StatementParser.parse(line, Statement.Origin.MAIN_FILE).statement());
    }
    return Webhook.allOf(settings);
  }

  static Alert failover(String master) {
    return Alert.of(
            Kind.FAILOVER,
            Alert.Severity.WARNING,
            master,
            "10.0.0.1:6379",
            master + " failed over",
            "the master was down",
            1000)
        .withId("id-1")
        .with(
            new Alert.Change("10.0.0.1:6379", "10.0.0.2:6379", 7, 1042, true, "some may be lost"));
  }
}
