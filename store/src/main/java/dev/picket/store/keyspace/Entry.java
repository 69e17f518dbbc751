package dev.picket.store.keyspace;

/** A key with its value. Only keys that expire pay for a deadline. */
final class Entry extends Dict.Node {
  static final long BYTES = Dict.nodeBytes(1, Integer.BYTES);
  private static final int PADDED = 1 << Usage.BITS;
  private static final int GENERATION_SHIFT = Usage.BITS + 1;
  static final int GENERATIONS = 1 << (Integer.SIZE - GENERATION_SHIFT);

  private static final int USAGE_MASK = (1 << Usage.BITS) - 1;

  /** The value, or the {@link Deadline} that holds it. */
  private Object content;

  /**
   * The generation, the padded flag and the usage stamp share an int, which keeps an entry at 32
   * bytes.
   */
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
    this.content = wrap(value);
    setGeneration(generation);
  }

  /** The last snapshot that has this key, or that began before the key existed. */
  int generation() {
    return marks >>> GENERATION_SHIFT;
  }

  void setGeneration(int generation) {
    marks = (generation << GENERATION_SHIFT) | (marks & (PADDED | USAGE_MASK));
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
    Object stored = stored();
    return stored instanceof byte[] own ? OwnBytes.unwrap(own, (marks & PADDED) != 0) : stored;
  }

  /** The value itself, which must not be kept if it is a string: see {@link OwnBytes}. */
  Object stored() {
    return content instanceof Deadline deadline ? deadline.value : content;
  }

  void setValue(Object value) {
    Object old = stored();
    if (old == value) {
      return;
    }
    if (old instanceof byte[] own
        && value instanceof byte[] next
        && OwnBytes.overwrite(own, next)) {
      notePadding(own, next);
    } else if (content instanceof Deadline deadline) {
      deadline.value = wrap(value);
    } else {
      content = wrap(value);
    }
  }

  private Object wrap(Object value) {
    if (!(value instanceof byte[] string)) {
      return value;
    }
    byte[] own = OwnBytes.wrap(string);
    notePadding(own, string);
    return own;
  }

  private void notePadding(byte[] own, byte[] string) {
    marks = own.length > string.length ? marks | PADDED : marks & ~PADDED;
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
