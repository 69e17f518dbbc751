package dev.picket.store.collection;

import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.Request;

/** Reads the counts that several commands take. */
public final class Counts {
  private Counts() {}

  /** A number no lower than the minimum. Anything else gets the one error. */
  public static long atLeast(long minimum, Request request, int index, String error) {
    long count = request.integer(index, error);
    if (count < minimum) {
      throw new CommandException(error);
    }
    return count;
  }

  /** How many to pop. */
  public static long toPop(Request request, int index) {
    return atLeast(0, request, index, "ERR value is out of range, must be positive");
  }

  /** How many keys follow. */
  public static long ofKeys(Request request, int index) {
    return atLeast(1, request, index, "ERR numkeys should be greater than 0");
  }

  /** The LIMIT at which counting an intersection stops. */
  public static long toStopAt(Request request, int index) {
    long limit = atLeast(0, request, index, "ERR LIMIT can't be negative");
    return limit == 0 ? Long.MAX_VALUE : limit;
  }

  /** A number whose sign gives a direction or a mode, so that it must have a magnitude. */
  public static long signed(Request request, int index) {
    long count = request.integer(index);
    if (count == Long.MIN_VALUE) {
      throw new CommandException(
          "ERR value is out of range, value must between "
              + -Long.MAX_VALUE
              + " and "
              + Long.MAX_VALUE);
    }
    return count;
  }
}
