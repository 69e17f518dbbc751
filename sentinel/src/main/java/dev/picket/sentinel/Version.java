package dev.picket.sentinel;

import dev.picket.resp.process.Executable;

/** The versions that Picket reports. */
public final class Version {
  /** The Redis version whose commands it has. Clients choose their commands by it. */
  public static final String REDIS = "7.2.4";

  public static final String PICKET = Executable.VERSION;

  private Version() {}
}
