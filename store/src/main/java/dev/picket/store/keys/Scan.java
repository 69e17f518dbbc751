package dev.picket.store.keys;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Glob;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The options and the reply that SCAN, HSCAN, SSCAN and ZSCAN share. */
public final class Scan {
  private static final int DEFAULT_COUNT = 10;
  private static final int STEPS_PER_ITEM = 10;

  private final Request request;
  private final long cursor;
  private final List<byte[]> found = new ArrayList<>();
  private long count = DEFAULT_COUNT;
  private byte @Nullable [] pattern;
  private @Nullable String type;
  private long offered;

  /** Reads the cursor at this position. The options after it are read by {@link #run}. */
  public Scan(Request request, int cursorIndex) {
    this.request = request;
    String text = request.text(cursorIndex);
    try {
      // As C's strtoul reads it.
      this.cursor =
          text.isEmpty()
              ? 0
              : text.startsWith("-") ? Long.parseLong(text) : Long.parseUnsignedLong(text);
    } catch (NumberFormatException e) {
      throw new CommandException("ERR invalid cursor");
    }
  }

  /** Answers for a key that does not exist. */
  public void replyEmpty() {
    request.reply().array(2).bulk("0").array(0);
  }

  /**
   * Reads the options from this position on, walks, and answers.
   *
   * @param step given a cursor, offers what is there and returns the next cursor
   */
  public void run(int firstOption, LongUnaryOperator step) {
    readOptions(firstOption);
    long next = cursor;
    long steps = 0;
    do {
      next = step.applyAsLong(next);
    } while (next != 0 && offered < count && ++steps / STEPS_PER_ITEM < count);
    RespWriter out = request.reply().array(2).bulk(next).array(found.size());
    found.forEach(out::bulk);
  }

  /** Offers a member of a set. */
  public void offer(byte[] name) {
    if (accepts(name)) {
      found.add(name);
    }
  }

  /** Offers a field with its value, or a member with its score. */
  public void offer(byte[] name, byte[] value) {
    if (accepts(name)) {
      found.add(name);
      found.add(value);
    }
  }

  void offerKey(byte[] key, Object value) {
    if (accepts(key) && (type == null || type.equalsIgnoreCase(Value.typeOf(value)))) {
      found.add(key);
    }
  }

  private boolean accepts(byte[] name) {
    offered++;
    return pattern == null || matches(pattern, name);
  }

  /** A lone star matches even the empty name, which no other pattern with a star does. */
  static boolean matches(byte[] pattern, byte[] name) {
    return (pattern.length == 1 && pattern[0] == '*')
        || (name.length == 0 ? pattern.length == 0 : Glob.matches(pattern, name));
  }

  private void readOptions(int first) {
    boolean ofKeys = request.command().fullName().equals("scan");
    for (int i = first; i < request.size(); i += 2) {
      String option = i + 1 < request.size() ? request.keyword(i) : "";
      if (option.equals("count")) {
        count = request.integer(i + 1);
      } else if (option.equals("match")) {
        pattern = request.arg(i + 1);
      } else if (option.equals("type") && ofKeys) {
        type = request.keyword(i + 1);
      } else {
        throw CommandException.syntax();
      }
      if (count < 1) {
        throw CommandException.syntax();
      }
    }
  }
}
