package dev.picket.store.collection;

import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Value;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;

/** What the commands share that take from the first of several keys to have anything. */
public final class Pops {
  private static final String BAD_TIMEOUT = "ERR timeout is not a float or out of range";

  /** Takes from a key that holds a value of the right type, answers, and propagates. */
  public interface Taker {
    void take(Request request, byte[] key);
  }

  /** The arguments of LMPOP and its kin. */
  public record Many<E>(List<byte[]> keys, E end, long count) {
    /** Reads them from the number of keys on. */
    public static <E> Many<E> parse(Request request, int index, IntFunction<E> readEnd) {
      long keyCount = Counts.ofKeys(request, index);
      if (keyCount >= request.size() - index - 1) {
        throw CommandException.syntax();
      }
      int endIndex = index + 1 + (int) keyCount;
      E end = readEnd.apply(endIndex);
      long count = 1;
      int next = endIndex + 1;
      if (next + 1 < request.size() && request.keyword(next).equals("count")) {
        count = Counts.atLeast(1, request, next + 1, "ERR count should be greater than 0");
        next += 2;
      }
      if (next < request.size()) {
        throw CommandException.syntax();
      }
      return new Many<>(Arrays.asList(request.words()).subList(index + 1, endIndex), end, count);
    }
  }

  private Pops() {}

  /** Reads a time-out in seconds. */
  public static long timeoutMillis(Request request, int index) {
    double millis = Math.ceil(Doubles.parse(request.arg(index), BAD_TIMEOUT) * 1000);
    // Redis says the same of one that is too long to count.
    if (millis < 0 || millis >= (double) Long.MAX_VALUE) {
      throw new CommandException("ERR timeout is negative");
    }
    return (long) millis;
  }

  /** Takes at once, or answers with a null. */
  public static void now(
      Request request, List<byte[]> keys, Class<? extends Value> type, Taker taker) {
    if (!takeFirst(request, keys, type, taker)) {
      request.reply().nilArray();
    }
  }

  /** Takes at once, or waits if the client may. */
  public static void orWait(
      Request request,
      List<byte[]> keys,
      Class<? extends Value> type,
      long timeoutMillis,
      Taker taker) {
    if (!request.mayBlock()) {
      now(request, keys, type, taker);
    } else if (!takeFirst(request, keys, type, taker)) {
      request.block(keys, type, timeoutMillis, taker::take);
    }
  }

  /** The same for a command whose arguments are keys and then a time-out. */
  public static void orWait(Request request, Class<? extends Value> type, Taker taker) {
    int last = request.size() - 1;
    List<byte[]> keys = Arrays.asList(request.words()).subList(1, last);
    orWait(request, keys, type, timeoutMillis(request, last), taker);
  }

  private static boolean takeFirst(
      Request request, List<byte[]> keys, Class<? extends Value> type, Taker taker) {
    for (byte[] key : keys) {
      if (request.db().read(key, type) != null) {
        taker.take(request, key);
        return true;
      }
    }
    return false;
  }
}
