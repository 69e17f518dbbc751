package dev.picket.resp.process;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.io.IOException;
import java.util.Locale;

/** Tells the init system how far this process has come. */
public enum Supervision {
  NO,
  SYSTEMD,
  UPSTART;

  private static final String NOTIFY_SOCKET = "NOTIFY_SOCKET";

  /** What a value of the {@code supervised} directive comes to in this environment. */
  public static Supervision detect(String setting) {
    boolean auto = setting.equals("auto");
    if ((auto || setting.equals("upstart")) && System.getenv("UPSTART_JOB") != null) {
      return UPSTART;
    }
    if ((auto || setting.equals("systemd")) && System.getenv(NOTIFY_SOCKET) != null) {
      return SYSTEMD;
    }
    return NO;
  }

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  public void loading(Log log) {
    tellSystemd(log, "STATUS=Redis is loading...");
  }

  public void ready(Log log) {
    tellSystemd(log, "STATUS=Ready to accept connections");
    tellSystemd(log, "READY=1");
    if (this == UPSTART) {
      try {
        Libc.stopSelf();
      } catch (IOException e) {
        log.write(Level.WARNING, "Cannot signal readiness to upstart: " + e.getMessage());
      }
    }
  }

  public void stopping(Log log) {
    tellSystemd(log, "STOPPING=1");
  }

  private void tellSystemd(Log log, String message) {
    String socket = System.getenv(NOTIFY_SOCKET);
    if (this == SYSTEMD && socket != null) {
      try {
        Libc.sendDatagram(socket, message + "\n");
      } catch (IOException e) {
        log.write(Level.WARNING, "Cannot notify systemd at " + socket + ": " + e.getMessage());
      }
    }
  }
}
