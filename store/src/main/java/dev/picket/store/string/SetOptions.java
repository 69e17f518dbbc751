package dev.picket.store.string;

import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.Request;
import dev.picket.store.keys.TimeForm;
import dev.picket.store.keyspace.Database;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The options of SET, and those of GETEX, which are some of the same. */
final class SetOptions {
  boolean onlyIfAbsent;
  boolean onlyIfPresent;
  boolean returnOld;

  /** KEEPTTL for SET, PERSIST for GETEX. */
  boolean ttlKeyword;

  private @Nullable TimeForm form;
  private int timeIndex;

  static SetOptions ofSet(Request request) {
    return parse(request, true);
  }

  static SetOptions ofGetEx(Request request) {
    return parse(request, false);
  }

  private static SetOptions parse(Request request, boolean ofSet) {
    SetOptions options = new SetOptions();
    for (int i = ofSet ? 3 : 2; i < request.size(); i++) {
      String word = request.keyword(i);
      switch (word) {
        case "nx" -> options.onlyIfAbsent = require(ofSet && !options.onlyIfPresent);
        case "xx" -> options.onlyIfPresent = require(ofSet && !options.onlyIfAbsent);
        case "get" -> options.returnOld = require(ofSet);
        case "keepttl" -> options.ttlKeyword = require(ofSet && options.form == null);
        case "persist" -> options.ttlKeyword = require(!ofSet && options.form == null);
        case "ex", "px", "exat", "pxat" -> {
          TimeForm form = TimeForm.valueOf(word.toUpperCase(Locale.ROOT));
          options.timeIndex = ++i;
          require(
              i < request.size()
                  && !options.ttlKeyword
                  && (options.form == null || options.form == form));
          options.form = form;
        }
        default -> throw CommandException.syntax();
      }
    }
    return options;
  }

  private static boolean require(boolean allowed) {
    if (!allowed) {
      throw CommandException.syntax();
    }
    return true;
  }

  /** Unix time, or {@link Database#NEVER} if none was given. */
  long expiresAtMillis(Request request) {
    return form == null ? Database.NEVER : form.readPositive(request, timeIndex);
  }
}
