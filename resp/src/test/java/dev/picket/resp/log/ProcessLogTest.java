package dev.picket.resp.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProcessLogTest {
  @TempDir Path dir;

  private static void awaitContent(Path file, String regex) {
    await().untilAsserted(() -> assertThat(file).exists().content().matches(regex));
  }

  @Test
  void writesRedisLinesAndFollowsRotation() throws IOException {
    Path file = dir.resolve("log");
    ProcessLog log = ProcessLog.open('X', Threshold.NOTICE, file, null);
    log.write(Level.VERBOSE, "hidden");
    log.write(Level.WARNING, "a\nb");
    awaitContent(file, "\\d+:X \\d\\d [A-Z][a-z]{2} \\d{4} [\\d:]{8}\\.\\d{3} # a\\\\x0ab\n");

    Files.move(file, dir.resolve("log.1"));
    log.setThreshold(Threshold.NOTHING);
    log.write(Level.WARNING, "hidden");
    log.setThreshold(Threshold.DEBUG);
    log.write(Level.DEBUG, "next");
    awaitContent(file, ".* \\. next\n");
  }

  @Test
  void copiesLinesToTheLoggerCommand() throws IOException {
    Path sent = dir.resolve("sent");
    Path logger =
        Files.writeString(dir.resolve("logger"), "#!/bin/sh\n(echo \"$@\"; cat) >" + sent);
    assertThat(logger.toFile().setExecutable(true)).isTrue();
    Syslog syslog = new Syslog(logger.toString(), "picket", "LOCAL3");
    ProcessLog.open('X', Threshold.NOTICE, dir.resolve("log"), syslog)
        .write(Level.WARNING, "+sdown");
    awaitContent(sent, "-t picket\\[\\d+] -p local3.warning\n\\+sdown\n");
  }
}
