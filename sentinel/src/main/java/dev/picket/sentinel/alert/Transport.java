package dev.picket.sentinel.alert;

import java.util.function.Consumer;

/** Makes one attempt to deliver an alert. */
interface Transport {
  /** Returns at once, and calls back on the loop, exactly once and within a bounded time. */
  void send(Alert alert, Consumer<Result> onResult);

  /**
   * How an attempt ended.
   *
   * @param words for the operator; never anything that the URL or the receiver said
   * @param retryAfterMillis the pause that the receiver asked for, or 0
   */
  record Result(Verdict verdict, String words, long retryAfterMillis) {}

  enum Verdict {
    DELIVERED,
    TRY_AGAIN,
    /** The receiver would refuse it again. */
    REFUSED
  }
}
