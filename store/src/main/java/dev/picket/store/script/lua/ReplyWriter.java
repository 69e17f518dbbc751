package dev.picket.store.script.lua;

import dev.picket.resp.codec.RespWriter;
import dev.picket.store.collection.Doubles;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaValue;

/** Turns what a script returns into its reply. No metamethod runs. */
final class ReplyWriter {
  private static final int MAX_DEPTH = 1000;

  private final Supervisor supervisor;
  private final RespWriter out;
  private final boolean hasBooleans;
  private final int start;

  /** Booleans stay booleans only for a script that has chosen RESP3. */
  ReplyWriter(Supervisor supervisor, RespWriter out, boolean hasBooleans) {
    this.supervisor = supervisor;
    this.out = out;
    this.hasBooleans = hasBooleans;
    this.start = out.size();
  }

  void write(LuaValue value, int depth) {
    // A small table that holds itself twice would make a reply without end.
    supervisor.step(1);
    supervisor.requireStringSize(out.size() - start);
    if (value instanceof LuaString string) {
      out.bulk(Values.bytes(string));
    } else if (Values.isNumber(value)) {
      out.integer(Numbers.truncate(value.todouble()));
    } else if (value.isboolean() && hasBooleans && out.resp3()) {
      out.raw(Values.bytes(value.toboolean() ? "#t\r\n" : "#f\r\n"));
    } else if (value.isboolean() && (hasBooleans || value.toboolean())) {
      out.integer(value.toboolean() ? 1 : 0);
    } else if (!value.istable()) {
      out.nil();
    } else if (depth > MAX_DEPTH) {
      out.error("ERR reached lua stack limit");
    } else {
      writeTable(value, depth + 1);
    }
  }

  private void writeTable(LuaValue table, int depth) {
    LuaValue verbatim = table.rawget("verbatim_string");
    if (table.rawget("err") instanceof LuaString error) {
      out.error(Values.serverText(Values.text(error)));
    } else if (table.rawget("ok") instanceof LuaString status) {
      out.status(Values.serverText(Values.text(status)));
    } else if (Values.isNumber(table.rawget("double"))) {
      out.decimal(Doubles.format(table.rawget("double").todouble()));
    } else if (table.rawget("big_number") instanceof LuaString number) {
      String digits = Values.text(number).replace('\r', ' ').replace('\n', ' ');
      writeEither("(" + digits, digits);
    } else if (verbatim.istable()
        && verbatim.rawget("format") instanceof LuaString format
        && verbatim.rawget("string") instanceof LuaString string) {
      String text = Values.text(string);
      writeEither(
          "="
              + (text.length() + 4)
              + "\r\n"
              + (Values.text(format) + "   ").substring(0, 3)
              + ":"
              + text,
          text);
    } else if (table.rawget("map").istable()) {
      out.map(Values.count(table.rawget("map")));
      Values.forEach(
          table.rawget("map"),
          (key, value) -> {
            write(key, depth);
            write(value, depth);
          });
    } else if (table.rawget("set").istable()) {
      out.set(Values.count(table.rawget("set")));
      Values.forEach(table.rawget("set"), (key, value) -> write(key, depth));
    } else {
      int length = 0;
      while (!table.rawget(length + 1).isnil()) {
        length++;
      }
      out.array(length);
      for (int i = 1; i <= length; i++) {
        write(table.rawget(i), depth);
      }
    }
  }

  private void writeEither(String inResp3, String asBulk) {
    if (out.resp3()) {
      out.raw(Values.bytes(inResp3 + "\r\n"));
    } else {
      out.bulk(Values.bytes(asBulk));
    }
  }
}
