package dev.picket.store.keyspace;

/** A key with its value. Only keys that expire pay for a deadline. */
final class Entry extends Dict.Node {
  static final long BYTES = Dict.nodeBytes(1, Integer.BYTES);
  static final int GENERATIONS = 1 << (Integer.SIZE - Usage.BITS);

  private static final int USAGE_MASK = (1 << Usage.BITS) - 1;

  /** The value, or the {@link Deadline} that holds it. */
  private Object content;

  /** The generation and the usage stamp share an int, which keeps an entry at 32 bytes. */
  private int marks = USAGE_MASK;

  /** When an entry expires, and its place among the {@link Deadlines}. */
  static final class Deadline {
    static final long BYTES = Footprint.object(2, Long.BYTES + Integer.BYTES);

    final Entry entry;
    private Object value;
    long atMillis;
    int index;

    private Deadline(Entry entry, Object value) {
      this.entry = entry;
      this.value = value;
    }
  }

  Entry(byte[] key, Object value, int generation) {
    super(key);
    this.content = copyIfShort(value);
    setGeneration(generation);
  }

  /** The last snapshot that has this key, or that began before the key existed. */
  int generation() {
    return marks >>> Usage.BITS;
  }

  void setGeneration(int generation) {
    marks = (generation << Usage.BITS) | (marks & USAGE_MASK);
  }

  /** A stamp of {@link Usage}, or else the given one. */
  int usageOr(int unstamped) {
    return (marks & USAGE_MASK) == USAGE_MASK ? unstamped : marks & USAGE_MASK;
  }

  void setUsage(int stamp) {
    marks = (marks & ~USAGE_MASK) | stamp;
  }

  /** The value to hand out. */
  Object value() {
    return copyIfShort(stored());
  }

  /** The value itself, which must not be kept if it is a string: see {@link OwnBytes}. */
  Object stored() {
    return content instanceof Deadline deadline ? deadline.value : content;
  }

  void setValue(Object value) {
    Object old = stored();
    if (old == value
        || (old instanceof byte[] own
            && value instanceof byte[] next
            && OwnBytes.overwrite(own, next))) {
      return;
    }
    if (content instanceof Deadline deadline) {
      deadline.value = copyIfShort(value);
    } else {
      content = copyIfShort(value);
    }
  }

  private static Object copyIfShort(Object value) {
    return value instanceof byte[] string ? OwnBytes.copyIfShort(string) : value;
  }

  @Override
  protected int touch() {
    return super.touch() + (stored() instanceof byte[] string ? string.length : 0);
  }

  long expiresAtMillis() {
    return content instanceof Deadline deadline ? deadline.atMillis : Database.NEVER;
  }

  void setExpiry(long atMillis, Deadlines deadlines) {
    if (content instanceof Deadline old) {
      deadlines.remove(old);
      content = old.value;
    }
    if (atMillis != Database.NEVER) {
      Deadline deadline = new Deadline(this, content);
      deadline.atMillis = atMillis;
      content = deadline;
      deadlines.add(deadline);
    }
  }
}
