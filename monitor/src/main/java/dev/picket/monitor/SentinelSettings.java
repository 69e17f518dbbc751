package dev.picket.monitor;

import java.util.List;

/** How this sentinel presents itself. Changed in place, on the event loop only. */
public final class SentinelSettings {
  public String myId = "";

  /** Empty to announce the local address of each link. */
  public String announceIp = "";

  /** 0 to announce {@link #listeningPort}. */
  public int announcePort;

  /** The port that peers dial: the TLS port if outgoing links use TLS. */
  public int listeningPort;

  public boolean resolveHostnames;
  public boolean announceHostnames;

  /** Empty when unset. */
  public String sentinelUser = "";

  public String sentinelPass = "";

  /** This sentinel's own password, which it offers to peers if {@link #sentinelPass} is unset. */
  public String requirePass = "";

  /** How long a sentinel or a replica may be silent before it is forgotten; 0 for never. */
  public long forgetAfterMillis = 3_600_000;

  /** Whether something that has been silent for this long is due to be forgotten. */
  public boolean isLongDead(long silentMillis) {
    return forgetAfterMillis > 0 && silentMillis >= forgetAfterMillis;
  }

  public int announcedPort() {
    return announcePort == 0 ? listeningPort : announcePort;
  }

  /** The command that opens a link to a peer, or an empty list if none is needed. */
  public List<String> peerAuthCommand() {
    return sentinelPass.isEmpty()
        ? authCommand("", requirePass)
        : authCommand(sentinelUser, sentinelPass);
  }

  static List<String> authCommand(String user, String password) {
    if (password.isEmpty()) {
      return List.of();
    }
    return user.isEmpty() ? List.of("AUTH", password) : List.of("AUTH", user, password);
  }
}
