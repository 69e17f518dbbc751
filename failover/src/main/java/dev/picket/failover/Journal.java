package dev.picket.failover;

import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Where a driver writes each step before taking it: the log or, without a majority, memory. */
interface Journal {
  enum Result {
    WRITTEN,
    /** The record is no longer what the writer expected. */
    OVERTAKEN,
    /** No majority answered. The change may still take effect. */
    UNKNOWN
  }

  /** The record as it applies to this sentinel's configuration, if there is one. */
  @Nullable MasterRecord record();

  /** Applies the change if, and at the moment when, the record meets the expectation. */
  void update(
      Predicate<MasterRecord> expectation,
      UnaryOperator<MasterRecord> change,
      Consumer<Result> onResult);

  default @Nullable Attempt attempt() {
    MasterRecord record = record();
    return record == null ? null : record.attempt();
  }
}
