package dev.picket.resp.server;

import dev.picket.resp.text.Text;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds a command by the bytes of its name, in any case, without allocating. */
final class NameIndex {
  private final Map<Key, Command> commands = new HashMap<>();
  private final Key probe = new Key(new byte[0]);

  /** Returns false if the name is taken. */
  boolean add(String name, Command command) {
    return commands.putIfAbsent(new Key(Text.bytes(name)), command) == null;
  }

  @Nullable Command remove(String name) {
    return commands.remove(new Key(Text.bytes(name)));
  }

  @Nullable Command find(byte[] name) {
    byte[] idle = probe.name;
    probe.name = name;
    Command command = commands.get(probe);
    probe.name = idle;
    return command;
  }

  private static final class Key {
    byte[] name;

    Key(byte[] name) {
      this.name = name;
    }

    @Override
    public int hashCode() {
      int last = name.length - 1;
      return last < 0
          ? 0
          : (last * 31 + (name[0] | 0x20)) * 961
              + (name[last / 2] | 0x20) * 31
              + (name[last] | 0x20);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      if (!(other instanceof Key key) || key.name.length != name.length) {
        return false;
      }
      for (int i = 0; i < name.length; i++) {
        if (name[i] != key.name[i] && Text.lower(name[i]) != Text.lower(key.name[i])) {
          return false;
        }
      }
      return true;
    }
  }
}
