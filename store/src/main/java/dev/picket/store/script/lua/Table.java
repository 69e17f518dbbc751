package dev.picket.store.script.lua;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/**
 * A table that scripts may change. LuaJ leaves a marker where it has removed a key, and fails on it
 * when a resize moves all other keys to the array. So the markers are dropped before a resize.
 */
final class Table extends LuaTable {
  private boolean hasMarkers;
  private int listEnd;
  private boolean listHasHoles;

  Table() {}

  Table(int items, int fields) {
    super(items, fields);
  }

  /** Only a constructor's list of items is stored this way. */
  @Override
  public void set(int index, LuaValue item) {
    listEnd = index;
    listHasHoles |= item.isnil();
    super.set(index, item);
  }

  /** Scripts count on Lua looking past the holes in a list such as {@code {pcall(f)}}. */
  @Override
  public int rawlen() {
    if (!listHasHoles || rawget(listEnd).isnil()) {
      return super.rawlen();
    }
    while (!rawget(listEnd + 1).isnil()) {
      listEnd++;
    }
    return listEnd;
  }

  @Override
  public void hashset(LuaValue key, LuaValue value) {
    if (value.isnil()) {
      hasMarkers = true;
    } else if (hasMarkers && hashEntries >= getHashLength() && hashget(key).isnil()) {
      dropMarkers();
    }
    super.hashset(key, value);
  }

  /** LuaJ also resizes a table that becomes weak. */
  @Override
  public LuaValue setmetatable(@Nullable LuaValue metatable) {
    if (hasMarkers && metatable != null && !metatable.rawget(MODE).isnil()) {
      dropMarkers();
    }
    return super.setmetatable(metatable);
  }

  private void dropMarkers() {
    LuaValue[] items = array;
    List<Varargs> fields = new ArrayList<>(hashEntries);
    LuaValue lastIndex = items.length == 0 ? NIL : valueOf(items.length);
    for (Varargs pair = next(lastIndex); !pair.isnil(1); pair = next(pair.arg1())) {
      fields.add(pair);
    }
    presize(0, getHashLength());
    array = items;
    fields.forEach(pair -> super.hashset(pair.arg1(), pair.arg(2)));
    hasMarkers = false;
  }
}
