package dev.picket.resp.server;

import dev.picket.resp.text.Text;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Finds a command by the bytes of its name, in any case, without allocating. */
final class NameIndex {
  private static final int FIRST_BUCKETS = 4;

  private static final class Name {
    final byte[] lower;
    final byte[] upper;
    final Command command;
    @Nullable Name next;

    Name(byte[] name, Command command) {
      this.lower = name.clone();
      this.upper = name.clone();
      this.command = command;
      for (int i = 0; i < name.length; i++) {
        lower[i] = (byte) Text.lower(name[i]);
        upper[i] = (byte) (lower[i] >= 'a' && lower[i] <= 'z' ? lower[i] - 'a' + 'A' : lower[i]);
      }
    }

    /** Nearly every client keeps to one case, which can be compared many bytes at a time. */
    boolean matches(byte[] name) {
      return name.length == lower.length
          && (Arrays.equals(name, name.length > 0 && name[0] == upper[0] ? upper : lower)
              || matchesInMixedCase(name));
    }

    private boolean matchesInMixedCase(byte[] name) {
      for (int i = 0; i < name.length; i++) {
        if (name[i] != lower[i] && name[i] != upper[i]) {
          return false;
        }
      }
      return true;
    }
  }

  private @Nullable Name[] buckets = new Name[FIRST_BUCKETS];
  private int size;

  /** Returns false if the name is taken. */
  boolean add(String name, Command command) {
    byte[] bytes = Text.bytes(name);
    if (find(bytes) != null) {
      return false;
    }
    link(new Name(bytes, command));
    if (++size > buckets.length / 4) {
      relink(2 * buckets.length, null);
    }
    return true;
  }

  @Nullable Command remove(String name) {
    Name found = entryOf(Text.bytes(name));
    if (found == null) {
      return null;
    }
    size--;
    relink(buckets.length, found);
    return found.command;
  }

  @Nullable Command find(byte[] name) {
    Name found = entryOf(name);
    return found == null ? null : found.command;
  }

  private @Nullable Name entryOf(byte[] name) {
    Name entry = buckets[bucketOf(name)];
    while (entry != null && !entry.matches(name)) {
      entry = entry.next;
    }
    return entry;
  }

  private void relink(int bucketCount, @Nullable Name leftOut) {
    @Nullable Name[] old = buckets;
    buckets = new Name[bucketCount];
    for (Name first : old) {
      for (Name entry = first; entry != null; ) {
        Name next = entry.next;
        if (entry != leftOut) {
          link(entry);
        }
        entry = next;
      }
    }
  }

  private void link(Name entry) {
    int bucket = bucketOf(entry.lower);
    entry.next = buckets[bucket];
    buckets[bucket] = entry;
  }

  private int bucketOf(byte[] name) {
    int last = name.length - 1;
    int hash =
        last < 0
            ? 0
            : (last * 31 + (name[0] | 0x20)) * 961
                + (name[last / 2] | 0x20) * 31
                + (name[last] | 0x20);
    return hash & (buckets.length - 1);
  }
}
