package dev.picket.store.script.lua;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import org.luaj.vm2.Globals;
import org.luaj.vm2.Lua;
import org.luaj.vm2.LuaClosure;
import org.luaj.vm2.LuaError;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Prototype;
import org.luaj.vm2.compiler.LuaC;
import org.luaj.vm2.lib.jse.JseMathLib;

/** Makes supervised functions from source text. There is no way in for a binary chunk. */
final class Chunks {
  private static final int BYTES_PER_SOURCE_BYTE = 32;
  private static final Pattern NUMBERED_TOKEN =
      Pattern.compile("(?s)unexpected symbol (\\d{1,3}) \\(.\\)$");
  private static final int FIRST_WORD_TOKEN = 257;
  private static final List<String> WORDS =
      List.of(
          """
          and break do else elseif end false for function goto if in local nil not or repeat return \
          then true until while .. ... == >= <= ~= :: <eof> <number> <name> <string>"""
              .split(" ", -1));

  /** Scripts never see these. They are how a closure finds its supervisor. */
  private final Globals context = new Globals();

  private final long limitBytes;

  Chunks(Supervisor supervisor, long limitBytes) {
    this.limitBytes = limitBytes;
    context.debuglib = supervisor;
    // Making one has the ^ operator use Math.pow instead of an approximation.
    var unused = new JseMathLib();
  }

  /** A generous guess at the size of a source's compiled form. */
  static long footprint(int sourceBytes) {
    return 1024 + (long) BYTES_PER_SOURCE_BYTE * sourceBytes;
  }

  /** Throws a CommandException whose text is the compiler's, without an error code. */
  Prototype compile(byte[] source, String name) {
    if (footprint(source.length) > limitBytes) {
      throw new CommandException("not enough memory");
    }
    try {
      return LuaC.instance.compile(new ByteArrayInputStream(source), name);
    } catch (LuaError e) {
      throw new CommandException(reword(String.valueOf(e.getMessage())));
    } catch (NumberFormatException e) {
      throw new CommandException(Lua.chunkid(name) + ": malformed number");
    } catch (IOException | RuntimeException | StackOverflowError e) {
      throw new CommandException(Lua.chunkid(name) + ": the code cannot be compiled");
    }
  }

  /** LuaJ gives a token's number where Lua gives its text. */
  private static String reword(String error) {
    return NUMBERED_TOKEN
        .matcher(error)
        .replaceFirst(
            found -> {
              int token = Integer.parseInt(found.group(1));
              int word = token - FIRST_WORD_TOKEN;
              String text =
                  word >= 0 && word < WORDS.size() ? WORDS.get(word) : Character.toString(token);
              return java.util.regex.Matcher.quoteReplacement(
                  "unexpected symbol near '" + Text.printable(text) + "'");
            })
        .replace("<eos>", "<eof>");
  }

  LuaClosure bind(Prototype chunk, LuaValue globals) {
    LuaClosure closure = new LuaClosure(chunk, context);
    closure.upValues[0].setValue(globals);
    return closure;
  }
}
