package dev.picket.store.keyspace;

/** A key with its value. Only keys that expire pay for a deadline. */
final class Entry extends Dict.Node {
  /** The value, or the {@link Deadline} that holds it. */
  private Object content;

  /** The last snapshot that has this key, or that began before the key existed. */
  int generation;

  /** When an entry expires, and its place among the {@link Deadlines}. */
  static final class Deadline {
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
    this.content = value;
    this.generation = generation;
  }

  Object value() {
    return content instanceof Deadline deadline ? deadline.value : content;
  }

  void setValue(Object value) {
    if (content instanceof Deadline deadline) {
      deadline.value = value;
    } else {
      content = value;
    }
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
