package dev.picket.store.script.lua;

import org.luaj.vm2.LuaString;

/** A string that a built-in function builds, within the script's memory limit. */
final class Rope {
  private final Supervisor supervisor;
  private final StringBuilder text = new StringBuilder();

  Rope(Supervisor supervisor) {
    this.supervisor = supervisor;
  }

  Rope add(String part) {
    makeRoom(part.length());
    text.append(part);
    return this;
  }

  /** Adds the lowest byte. */
  Rope addByte(long value) {
    makeRoom(1);
    text.append((char) (value & 0xFF));
    return this;
  }

  /** Adds a number's lowest bytes; beyond eight they are zero. */
  Rope addInteger(long value, int size, boolean bigEndian) {
    for (int i = 0; i < size; i++) {
      int position = bigEndian ? size - 1 - i : i;
      addByte(position < Long.BYTES ? value >>> (8 * position) : 0);
    }
    return this;
  }

  private void makeRoom(long bytes) {
    supervisor.step(1);
    supervisor.requireStringSize(text.length() + bytes);
    supervisor.reserve(2 * bytes);
  }

  int length() {
    return text.length();
  }

  LuaString finish() {
    supervisor.reserve(Census.ENTRY_BYTES);
    return Values.string(text);
  }
}
