package dev.picket.failover;

/** A pause that is in force, with the time left as this sentinel counts it. */
public record PauseStatus(String id, long remainingMillis, String reason) {}
