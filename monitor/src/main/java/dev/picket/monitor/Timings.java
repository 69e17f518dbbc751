package dev.picket.monitor;

/** The periods, in milliseconds, that {@code SENTINEL DEBUG} changes. On the event loop only. */
public final class Timings {
  public long infoPeriod = 10_000;
  public long pingPeriod = 1_000;
  public long askPeriod = 1_000;
  public long publishPeriod = 2_000;
  public long defaultDownAfter = 30_000;
  public long defaultFailoverTimeout = 180_000;
  public long tiltTrigger = 2_000;

  /** The longest that TILT lasts: it ends sooner once fresh probes have come back. */
  public long tiltPeriod = 30_000;

  public long replicaReconfTimeout = 10_000;
  public long minLinkReconnectPeriod = 15_000;
  public long electionTimeout = 10_000;
  public long scriptMaxRuntime = 60_000;
  public long scriptRetryDelay = 30_000;
}
