package dev.picket.store.migrate;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import java.util.Arrays;
import java.util.List;

/**
 * The options of a MIGRATE.
 *
 * @param login the arguments of the AUTH to begin with, if any
 */
record MigrateOptions(boolean copy, boolean replace, List<byte[]> login, List<byte[]> keys) {
  private static final int KEY = 3;
  private static final int FIRST_OPTION = 6;

  static MigrateOptions parse(byte[][] request) {
    List<byte[]> words = Arrays.asList(request);
    boolean copy = false;
    boolean replace = false;
    List<byte[]> login = List.of();
    int at = FIRST_OPTION;
    while (at < request.length) {
      String option = Text.lower(Text.prefix(request[at++], 8));
      switch (option) {
        case "copy" -> copy = true;
        case "replace" -> replace = true;
        case "auth", "auth2" -> {
          int end = at + (option.equals("auth") ? 1 : 2);
          if (end > request.length) {
            throw CommandException.syntax();
          }
          login = words.subList(at, end);
          at = end;
        }
        case "keys" -> {
          if (request[KEY].length > 0) {
            throw new CommandException(
                "ERR When using MIGRATE KEYS option, the key argument must be set to the empty string");
          }
          return new MigrateOptions(copy, replace, login, words.subList(at, request.length));
        }
        default -> throw CommandException.syntax();
      }
    }
    return new MigrateOptions(copy, replace, login, List.of(request[KEY]));
  }

  /** For the ACL, which so sees the very keys that would be sent. */
  static void findKeys(byte[][] request, KeySpec.Found found) {
    List<byte[]> keys;
    try {
      keys = parse(request).keys;
    } catch (CommandException malformed) {
      keys = List.of(request[KEY]);
    }
    keys.forEach(key -> found.key(key, KeyUse.TAKE));
  }
}
