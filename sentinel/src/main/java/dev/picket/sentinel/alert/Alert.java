package dev.picket.sentinel.alert;

import org.jspecify.annotations.Nullable;

/**
 * One incident as receivers are told of it. The names of the components are public, and part of the
 * log's format.
 *
 * @param instance the server or sentinel that is at fault
 * @param startedAt in milliseconds since 1970, like {@code endedAt}
 * @param resolution how it ended; null while it is firing
 */
record Alert(
    String id,
    Kind event,
    Severity severity,
    @Nullable String master,
    String instance,
    String summary,
    String cause,
    long startedAt,
    @Nullable Change change,
    long endedAt,
    @Nullable String resolution) {

  enum Severity {
    INFO,
    WARNING,
    CRITICAL
  }

  /**
   * A change of master.
   *
   * @param durationMs from the old master's last answer to the announcement of the new one
   * @param writes what is known about lost writes, in words
   */
  record Change(
      String oldMaster,
      String newMaster,
      long epoch,
      long durationMs,
      boolean writesMayBeLost,
      String writes) {}

  /** An alert that is firing, and has no id yet. */
  static Alert of(
      Kind event,
      Severity severity,
      @Nullable String master,
      String instance,
      String summary,
      String cause,
      long startedAt) {
    return new Alert(
        "", event, severity, master, instance, summary, cause, startedAt, null, 0, null);
  }

  Alert with(Change moved) {
    return new Alert(
        id,
        event,
        severity,
        master,
        instance,
        summary,
        cause,
        startedAt,
        moved,
        endedAt,
        resolution);
  }

  Alert withId(String given) {
    return new Alert(
        given,
        event,
        severity,
        master,
        instance,
        summary,
        cause,
        startedAt,
        change,
        endedAt,
        resolution);
  }

  /** The end is never before the start, which another machine's clock may have dated. */
  Alert resolved(long at, String how) {
    return new Alert(
        id,
        event,
        severity,
        master,
        instance,
        summary,
        cause,
        startedAt,
        change,
        Math.max(at, startedAt + 1),
        how);
  }

  /** The alert as it was before it ended. */
  Alert firing() {
    return new Alert(
        id, event, severity, master, instance, summary, cause, startedAt, change, 0, null);
  }

  boolean isResolved() {
    return resolution != null;
  }
}
