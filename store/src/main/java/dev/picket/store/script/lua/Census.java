package dev.picket.store.script.lua;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.LuaClosure;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Prototype;
import org.luaj.vm2.UpValue;

/** Estimates the memory of all that a script can still reach. */
final class Census {
  static final int OBJECT_BYTES = 96;
  static final int ENTRY_BYTES = 64;
  static final int SLOT_BYTES = 32;

  /** A shorter string is counted wherever it occurs, which is cheaper than remembering it. */
  private static final int SHARED_STRING_BYTES = 128;

  private final Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
  private final ArrayDeque<LuaValue> unvisited = new ArrayDeque<>();
  private long bytes;

  private Census() {}

  static long of(Frame running, List<Frame> parked, List<Routine> lasting) {
    Census census = new Census();
    for (Routine function : lasting) {
      census.bytes += footprint(function.name(), function.description());
      census.add(function.code);
    }
    census.addCalls(running);
    parked.forEach(census::addCalls);
    while (!census.unvisited.isEmpty()) {
      census.visit(census.unvisited.removeLast());
    }
    return census.bytes;
  }

  /** What it takes to register a function. */
  static long footprint(String name, @Nullable String description) {
    return 4L * OBJECT_BYTES
        + 2L * name.length()
        + (description == null ? 0 : description.length());
  }

  static long closureBytes(Prototype prototype) {
    return OBJECT_BYTES + (long) ENTRY_BYTES * prototype.upvalues.length;
  }

  private void addCalls(Frame innermost) {
    for (Frame frame = innermost; frame != null; frame = frame.caller) {
      add(frame);
    }
  }

  private void add(Frame frame) {
    bytes += frame.workingBytes + (long) SLOT_BYTES * frame.arguments.narg();
    add(frame.closure);
    for (LuaValue register : frame.registers) {
      add(register);
    }
    for (int i = frame.arguments.narg(); i > 0; i--) {
      add(frame.arguments.arg(i));
    }
  }

  private void add(@Nullable LuaValue value) {
    if (value instanceof LuaString string) {
      if (string.m_bytes.length < SHARED_STRING_BYTES || seen.add(string.m_bytes)) {
        bytes += SLOT_BYTES + string.m_bytes.length;
      }
    } else if (value != null
        && (value.istable() || value.isfunction() || value.type() == LuaValue.TTHREAD)
        && seen.add(value)) {
      unvisited.add(value);
    }
  }

  private void add(Prototype prototype) {
    if (seen.add(prototype)) {
      bytes += 4 * OBJECT_BYTES + 8L * prototype.code.length;
      bytes += (long) OBJECT_BYTES * (prototype.k.length + prototype.locvars.length);
      add(prototype.source);
      for (LuaValue constant : prototype.k) {
        add(constant);
      }
      for (Prototype inner : prototype.p) {
        add(inner);
      }
    }
  }

  private void visit(LuaValue value) {
    if (value instanceof LuaTable table) {
      bytes += OBJECT_BYTES;
      add(table.getmetatable());
      Values.forEach(
          table,
          (key, item) -> {
            bytes += key.isinttype() ? ENTRY_BYTES * 3 / 4 : ENTRY_BYTES;
            add(key);
            add(item);
          });
    } else if (value instanceof LuaClosure closure) {
      bytes += closureBytes(closure.p);
      add(closure.p);
      for (UpValue upValue : closure.upValues) {
        add(upValue.getValue());
      }
    } else if (value instanceof Coroutines.Coroutine coroutine) {
      bytes += 2 * OBJECT_BYTES;
      add(coroutine.function);
    } else if (value instanceof Builtin builtin) {
      bytes += 4 * OBJECT_BYTES;
      builtin.captured.forEach(this::add);
    }
  }
}
