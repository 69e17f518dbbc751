package dev.picket.store.script;

import dev.picket.resp.config.Words;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.script.lua.Interpreter;
import dev.picket.store.script.lua.ScriptFlag;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The first line of a library, or of a script that declares its flags. */
final class Shebang {
  private static final String FLAGS = "flags=";
  private static final String NAME = "name=";

  private Shebang() {}

  private static boolean isIn(byte[] source) {
    return source.length >= 2 && source[0] == '#' && source[1] == '!';
  }

  /** The source without that line's text, so that the other lines keep their numbers. */
  static byte[] body(byte[] source) {
    return isIn(source) ? Arrays.copyOfRange(source, lineEnd(source), source.length) : source;
  }

  private static int lineEnd(byte[] source) {
    int end = 0;
    while (end < source.length && source[end] != '\n') {
      end++;
    }
    return end;
  }

  private static List<String> words(byte[] source, String ifUnended, String ifMalformed) {
    int end = lineEnd(source);
    if (end == source.length) {
      throw new CommandException(ifUnended);
    }
    return Words.split(Text.of(source, 0, end))
        .orElseThrow(() -> new CommandException(ifMalformed));
  }

  /** Null for a script without a shebang. */
  static @Nullable Set<ScriptFlag> scriptFlags(byte[] source) {
    if (!isIn(source)) {
      return null;
    }
    List<String> words =
        words(source, "ERR Invalid script shebang", "ERR Invalid engine in script shebang");
    if (!words.get(0).equals("#!lua")) {
      throw new CommandException("ERR Unexpected engine in script shebang: " + words.get(0));
    }
    Set<ScriptFlag> flags = EnumSet.noneOf(ScriptFlag.class);
    for (String option : words.subList(1, words.size())) {
      if (!option.startsWith(FLAGS)) {
        throw new CommandException("ERR Unknown lua shebang option: " + option);
      }
      if (!option.equals(FLAGS)) {
        for (String label : option.substring(FLAGS.length()).split(",", -1)) {
          flags.add(
              ScriptFlag.labelled(label)
                  .orElseThrow(
                      () ->
                          new CommandException("ERR Unexpected flag in script shebang: " + label)));
        }
      }
    }
    return flags;
  }

  static String libraryName(byte[] source) {
    if (!isIn(source)) {
      throw new CommandException("ERR Missing library metadata");
    }
    List<String> words =
        words(source, "ERR Invalid library metadata", "ERR Invalid library metadata");
    String name = null;
    for (String option : words.subList(1, words.size())) {
      if (!Text.lower(option).startsWith(NAME)) {
        throw new CommandException("ERR Invalid metadata value given: " + option);
      }
      if (name != null) {
        throw new CommandException(
            "ERR Invalid metadata value, name argument was given multiple times");
      }
      name = option.substring(NAME.length());
    }
    if (name == null) {
      throw new CommandException("ERR Library name was not given");
    }
    if (!Interpreter.isValidName(name)) {
      throw new CommandException("ERR " + Interpreter.INVALID_NAME);
    }
    if (!Text.lower(words.get(0)).equals("#!lua")) {
      throw new CommandException("ERR Engine '" + words.get(0).substring(2) + "' not found");
    }
    return name;
  }
}
