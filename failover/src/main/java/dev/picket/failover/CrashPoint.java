package dev.picket.failover;

/** The moments of a failover at which {@code SENTINEL SIMULATE-FAILURE} can end the process. */
public enum CrashPoint {
  /** The start is committed, and no server has been touched. */
  AFTER_ELECTION,
  /** The chosen replica has confirmed, and nobody has been told. */
  AFTER_PROMOTION
}
