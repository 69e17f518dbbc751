package dev.picket.store.keys;

import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Database;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** EXPIRE, TTL, PERSIST and their kin. */
public final class ExpiryCommands {
  private static final Set<String> CONDITIONS = Set.of("nx", "xx", "gt", "lt");

  private ExpiryCommands() {}

  static List<Command> commands() {
    return List.of(
        setter("expire", TimeForm.EX, "<seconds>"),
        setter("pexpire", TimeForm.PX, "<milliseconds>"),
        setter("expireat", TimeForm.EXAT, "<unix-seconds>"),
        setter("pexpireat", TimeForm.PXAT, "<unix-milliseconds>"),
        getter("ttl", TimeForm.EX, "Get the seconds that a key has left.")
            .withTips("nondeterministic_output"),
        getter("pttl", TimeForm.PX, "Get the milliseconds that a key has left.")
            .withTips("nondeterministic_output"),
        getter("expiretime", TimeForm.EXAT, "Get the Unix second at which a key expires."),
        getter("pexpiretime", TimeForm.PXAT, "Get the Unix millisecond at which a key expires."),
        Action.command("persist", 2, request -> request.reply().integer(persist(request) ? 1 : 0))
            .flags(WRITE, FAST)
            .key(KeyUse.UPDATE)
            .help("<key>", "Remove a key's expiry."));
  }

  private static Command setter(String name, TimeForm form, String time) {
    return Action.command(name, -3, request -> expire(request, form))
        .flags(WRITE, FAST)
        .key(KeyUse.UPDATE)
        .help("<key> " + time + " [NX|XX|GT|LT]", "Set when a key expires.");
  }

  private static Command getter(String name, TimeForm form, String summary) {
    return Action.command(name, 2, request -> request.reply().integer(expiry(request, form)))
        .flags(READONLY, FAST)
        .key(KeyUse.READ)
        .help("<key>", summary);
  }

  private static void expire(Request request, TimeForm form) {
    Set<String> only = conditions(request);
    long atMillis = form.read(request, 2);
    long current = request.db().expiresAtMillis(request.arg(1));
    boolean expiring = current != Database.NEVER;
    boolean refused =
        request.db().find(request.arg(1)) == null
            || only.contains(expiring ? "nx" : "xx")
            || (only.contains("gt") && (!expiring || atMillis <= current))
            || (only.contains("lt") && expiring && atMillis >= current);
    if (!refused) {
      expireAt(request, atMillis);
    }
    request.reply().integer(refused ? 0 : 1);
  }

  private static Set<String> conditions(Request request) {
    Set<String> given = new HashSet<>();
    for (int i = 3; i < request.size(); i++) {
      if (!CONDITIONS.contains(request.keyword(i))) {
        // Redis's error lines lose the line breaks that they end in.
        throw new CommandException(
            "ERR Unsupported option " + request.text(i).replaceFirst("(?<![\r\n])[\r\n]++$", ""));
      }
      given.add(request.keyword(i));
    }
    if (given.contains("nx") && given.size() > 1) {
      throw new CommandException(
          "ERR NX and XX, GT or LT options at the same time are not compatible");
    }
    if (given.contains("gt") && given.contains("lt")) {
      throw new CommandException("ERR GT and LT options at the same time are not compatible");
    }
    return given;
  }

  /** Has the request's first key, which exists, expire then; or deletes it if that is past. */
  public static void expireAt(Request request, long atMillis) {
    byte[] key = request.arg(1);
    if (request.keyspace().isOver(atMillis)) {
      request.db().remove(key);
      request.announce(KeyEvent.DEL, key);
      request.propagateAs("DEL", key);
    } else {
      request.db().setExpiry(key, Math.max(0, atMillis));
      request.announce(KeyEvent.EXPIRE, key);
      request.propagateAs("PEXPIREAT", key, Text.bytes(atMillis));
    }
  }

  /** Removes the expiry of the request's first key. Returns false if it had none. */
  public static boolean persist(Request request) {
    byte[] key = request.arg(1);
    if (request.db().expiresAtMillis(key) == Database.NEVER) {
      return false;
    }
    request.db().setExpiry(key, Database.NEVER);
    request.announce(KeyEvent.PERSIST, key);
    request.propagateAs("PERSIST", key);
    return true;
  }

  private static long expiry(Request request, TimeForm form) {
    if (request.db().peek(request.arg(1)) == null) {
      return -2;
    }
    long atMillis = request.db().expiresAtMillis(request.arg(1));
    if (atMillis == Database.NEVER) {
      return -1;
    }
    long millis = Math.max(0, atMillis - (form.relative ? request.keyspace().nowMillis() : 0));
    return Long.divideUnsigned(millis + form.unitMillis / 2, form.unitMillis);
  }
}
