package dev.picket.store.script.lua;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.luaj.vm2.LuaString;
import org.luaj.vm2.LuaTable;
import org.luaj.vm2.LuaValue;

/** Turns a command's reply, which the server itself has encoded, into a Lua value. */
final class ReplyReader {
  private static final int FORMAT_BYTES = 3;

  private final Args args;
  private final byte[] reply;
  private int at;

  ReplyReader(Args args, byte[] reply) {
    this.args = args;
    this.reply = reply;
  }

  LuaValue read() {
    byte type = reply[at];
    String line = line();
    return switch (type) {
      case '+' -> Values.wrap("ok", args.result(line));
      case '-' -> Values.wrap("err", args.result(line));
      case ':' -> LuaValue.valueOf((double) Long.parseLong(line));
      case ',' -> Values.wrap("double", Values.toNumber(Values.string(line)));
      case '#' -> LuaValue.valueOf(line.equals("t"));
      case '_' -> LuaValue.NIL;
      case '$' -> line.equals("-1") ? LuaValue.FALSE : bytes(Integer.parseInt(line), 2);
      case '=' -> verbatim(Integer.parseInt(line));
      case '*' -> line.equals("-1") ? LuaValue.FALSE : table(type, Integer.parseInt(line));
      case '%' -> Values.wrap("map", table(type, Integer.parseInt(line)));
      case '~' -> Values.wrap("set", table(type, Integer.parseInt(line)));
      default -> throw new IllegalStateException("a reply of type " + (char) type);
    };
  }

  private String line() {
    int start = at + 1;
    while (reply[at] != '\r') {
      at++;
    }
    at += 2;
    return new String(reply, start, at - 2 - start, StandardCharsets.ISO_8859_1);
  }

  private LuaValue bytes(int length, int skipped) {
    args.supervisor.reserve((long) Census.SLOT_BYTES + length);
    LuaString string = LuaString.valueUsing(Arrays.copyOfRange(reply, at, at + length));
    at += length + skipped;
    return string;
  }

  private LuaValue verbatim(int length) {
    LuaTable parts = Values.wrap("format", bytes(FORMAT_BYTES, 1));
    parts.rawset("string", bytes(length - FORMAT_BYTES - 1, 2));
    return Values.wrap("verbatim_string", parts);
  }

  private LuaValue table(byte type, int count) {
    LuaTable table = args.newTable();
    for (int i = 1; i <= count; i++) {
      args.put(
          table, type == '*' ? LuaValue.valueOf(i) : read(), type == '~' ? LuaValue.TRUE : read());
    }
    return table;
  }
}
