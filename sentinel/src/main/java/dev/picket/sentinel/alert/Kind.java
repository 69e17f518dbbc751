package dev.picket.sentinel.alert;

/** What an alert is about. The names are public, and part of the log's format. */
enum Kind {
  FAILOVER,
  SWITCHOVER,
  MASTER_DOWN,
  REPLICA_DOWN,
  SENTINEL_DOWN,
  STRANGER,
  NO_MAJORITY,
  MACHINE_FAULT,
  TEST;

  /** Whether it reports something that happened once, rather than a state that may come back. */
  boolean isSwitch() {
    return this == FAILOVER || this == SWITCHOVER;
  }
}
