package dev.picket.store.sort;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Request;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The options of one SORT. */
final class SortOptions {
  final List<KeyPattern> gets = new ArrayList<>();
  @Nullable KeyPattern by;
  byte @Nullable [] target;
  boolean unsorted;
  boolean descending;
  boolean alphabetic;
  long offset;
  long count = -1;

  SortOptions(Request request) {
    boolean mayStore = request.command().has(Flag.WRITE);
    for (int i = 2; i < request.size(); i++) {
      String option = request.keyword(i);
      if (i + argumentsOf(option) >= request.size() || (option.equals("store") && !mayStore)) {
        throw CommandException.syntax();
      }
      switch (option) {
        case "asc" -> descending = false;
        case "desc" -> descending = true;
        case "alpha" -> alphabetic = true;
        case "store" -> target = request.arg(++i);
        case "limit" -> {
          offset = Math.max(0, request.integer(++i));
          count = request.integer(++i);
        }
        case "by" -> {
          by = new KeyPattern(request.arg(++i));
          if (by.hasStar()) {
            requireAllKeys(request, "BY");
          } else {
            unsorted = true;
          }
        }
        case "get" -> {
          requireAllKeys(request, "GET");
          gets.add(new KeyPattern(request.arg(++i)));
        }
        default -> throw CommandException.syntax();
      }
    }
  }

  private static int argumentsOf(String option) {
    return switch (option) {
      case "limit" -> 2;
      case "store", "by", "get" -> 1;
      default -> 0;
    };
  }

  /** Reports the key of the last STORE, which is the one that counts. */
  static void findTarget(byte[][] words, KeySpec.Found found) {
    byte[] target = null;
    int next = 2;
    while (next + 1 < words.length) {
      String option = Text.lower(Text.of(words[next++]));
      if (option.equals("store")) {
        target = words[next];
      }
      next += argumentsOf(option);
    }
    if (target != null) {
      found.key(target, KeyUse.OVERWRITE);
    }
  }

  /** Which keys a pattern reaches is not known beforehand, so the ACL cannot check them. */
  private static void requireAllKeys(Request request, String option) {
    Call call = request.call();
    if (call != null && !call.client().user().hasAllKeys(request.command(), request.words())) {
      throw new CommandException(
          "ERR " + option + " option of SORT denied due to insufficient ACL permissions.");
    }
  }
}
