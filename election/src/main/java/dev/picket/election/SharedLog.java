package dev.picket.election;

import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The fleet's replicated log, seen as a map of records that change only by compare-and-set.
 *
 * <p>It belongs to the event loop: call it only there. Callbacks run there too, and never from
 * inside a call to this interface.
 */
public interface SharedLog {
  /** The version to expect of a key that has no record. */
  long ABSENT = 0;

  GroupView view();

  /** The committed records that this member knows of, which may lag behind the leader's. */
  Map<String, Versioned> records();

  /**
   * Replaces a record, or deletes it if the value is null, provided that it still has the expected
   * version in the group that {@link #view} names now. Calls back exactly once, within a bounded
   * time. After {@link Outcome.Committed}, {@link #records} shows that change or a later one, which
   * may be a deletion.
   */
  void compareAndSet(
      String key, long expectedVersion, @Nullable String value, Consumer<Outcome> onOutcome);

  /** Sets the one listener. */
  void listen(Listener listener);

  /** A record's value. Within one group a key's version only grows, also across a deletion. */
  record Versioned(long version, String value) {}

  /** How a compare-and-set ended. */
  sealed interface Outcome {
    /** A majority has stored it. */
    record Committed(long version) implements Outcome {}

    /** The record had another version, so nothing changed. */
    record Conflict() implements Outcome {}

    /** No majority answered. The entry may still be committed later. */
    record Unknown(String cause) implements Outcome {}
  }

  /** Hears of changes once {@link #view} and {@link #records} show them. */
  interface Listener {
    /** Also runs for each key that a snapshot or a move to another group changed or removed. */
    void recordChanged(String key);

    void viewChanged();
  }
}
