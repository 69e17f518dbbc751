package dev.picket.resp.log;

import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * Copies log lines to syslog. Java 17 cannot write to a Unix datagram socket, so the lines go
 * through the system's {@code logger} command, one long-lived process for each level in use. Each
 * ends with this process, when its input closes.
 */
public final class Syslog {
  /** The values of {@code syslog-facility}. */
  public static final List<String> FACILITIES =
      List.of(
          "user", "local0", "local1", "local2", "local3", "local4", "local5", "local6", "local7");

  private final String program;
  private final String tag;
  private final String facility;
  private final Map<Level, Process> loggers = new EnumMap<>(Level.class);

  public Syslog(String ident, String facility) {
    this("logger", ident, facility);
  }

  Syslog(String program, String ident, String facility) {
    this.program = program;
    this.tag = Text.printable(ident) + "[" + ProcessHandle.current().pid() + "]";
    this.facility = Text.lower(facility);
  }

  void send(Level level, String text) throws IOException {
    Process logger = loggers.get(level);
    if (logger == null || !logger.isAlive()) {
      String severity = level == Level.VERBOSE ? "info" : Text.lower(level.name());
      logger =
          new ProcessBuilder(program, "-t", tag, "-p", facility + "." + severity)
              .redirectOutput(ProcessBuilder.Redirect.DISCARD)
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
      loggers.put(level, logger);
    }
    OutputStream input = logger.getOutputStream();
    input.write(Text.bytes(text + "\n"));
    input.flush();
  }
}
