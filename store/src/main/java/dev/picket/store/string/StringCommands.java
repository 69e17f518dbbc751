package dev.picket.store.string;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keys.ExpiryCommands;
import dev.picket.store.keys.TimeForm;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.GrowingString;
import java.util.Arrays;
import java.util.List;

/** The commands that get and set whole strings. */
public final class StringCommands {
  private static final byte[] PXAT = Text.bytes("PXAT");

  private StringCommands() {}

  /** These, and those that count, work on a part, or compare. */
  public static void addTo(CommandTable table) {
    for (List<Command> family :
        List.of(
            commands(),
            CounterCommands.commands(),
            RangeCommands.commands(),
            List.of(CommonSubsequence.command()))) {
      family.forEach(command -> table.add(command.in(Category.STRING)));
    }
  }

  private static List<Command> commands() {
    return List.of(
        Action.command("get", 2, StringCommands::replyWithValue)
            .flags(READONLY, FAST)
            .key(KeyUse.READ)
            .help("<key>", "Get a string."),
        Action.command("mget", -2, StringCommands::getMany)
            .flags(READONLY, FAST)
            .keys(KeySpec.range(1, -1, 1, KeyUse.READ))
            .help("<key> ...", "Get several strings."),
        Action.command("getdel", 2, StringCommands::getAndDelete)
            .flags(WRITE, FAST)
            .key(KeyUse.TAKE)
            .help("<key>", "Get a string and delete it."),
        Action.command("getex", -2, StringCommands::getAndExpire)
            .flags(WRITE, FAST)
            .key(KeyUse.EXCHANGE)
            .help(
                "<key> [EX|PX|EXAT|PXAT <time> | PERSIST]", "Get a string and change its expiry."),
        setter("set", -3, StringCommands::set)
            .keys(
                new KeySpec.Variable(
                    new KeySpec.Range(1, 1, 1, KeyUse.EXCHANGE),
                    KeyUse.EXCHANGE,
                    StringCommands::findSetKey))
            .help(
                "<key> <value> [NX|XX] [GET] [EX|PX|EXAT|PXAT <time> | KEEPTTL]", "Set a string."),
        setter("getset", 3, StringCommands::getAndSet)
            .flags(FAST)
            .key(KeyUse.EXCHANGE)
            .help("<key> <value>", "Set a string and get the old one."),
        setter("setnx", 3, StringCommands::setAllIfAbsent)
            .flags(FAST)
            .key(KeyUse.CREATE)
            .help("<key> <value>", "Set a string unless the key exists."),
        setter("setex", 4, request -> setExpiring(request, TimeForm.EX))
            .key(KeyUse.OVERWRITE)
            .help("<key> <seconds> <value>", "Set a string that expires."),
        setter("psetex", 4, request -> setExpiring(request, TimeForm.PX))
            .key(KeyUse.OVERWRITE)
            .help("<key> <milliseconds> <value>", "Set a string that expires."),
        setter("mset", -3, StringCommands::setMany)
            .keys(KeySpec.range(1, -1, 2, KeyUse.OVERWRITE))
            .help("<key> <value> ...", "Set several strings."),
        setter("msetnx", -3, StringCommands::setAllIfAbsent)
            .keys(KeySpec.range(1, -1, 2, KeyUse.CREATE))
            .help("<key> <value> ...", "Set several strings, unless one of the keys exists."));
  }

  private static Command setter(String name, int arity, Action action) {
    return Action.command(name, arity, action).flags(WRITE, DENYOOM);
  }

  /** SET needs the right to read only with GET. */
  private static void findSetKey(byte[][] words, KeySpec.Found found) {
    boolean reads =
        Arrays.stream(words)
            .skip(3)
            .anyMatch(word -> Text.lower(Text.prefix(word, 4)).equals("get"));
    found.key(words[1], reads ? KeyUse.EXCHANGE : KeyUse.OVERWRITE);
  }

  /** Returns whether the key exists. */
  private static boolean replyWithValue(Request request) {
    request.countReads(true);
    Object value = request.db().find(request.arg(1));
    if (value == null) {
      request.reply().nil();
    } else {
      request.reply().bulk(GrowingString.bytesOf(value));
    }
    return value != null;
  }

  private static void getMany(Request request) {
    RespWriter out = request.reply().array(request.size() - 1);
    for (int i = 1; i < request.size(); i++) {
      Object value = request.db().find(request.arg(i));
      if (value != null && GrowingString.isString(value)) {
        out.bulk(GrowingString.bytesOf(value));
      } else {
        out.nil();
      }
    }
  }

  private static void getAndDelete(Request request) {
    if (replyWithValue(request)) {
      request.db().remove(request.arg(1));
      request.announce(KeyEvent.DEL, request.arg(1));
      request.propagateAs("DEL", request.arg(1));
    }
  }

  private static void getAndExpire(Request request) {
    SetOptions options = SetOptions.ofGetEx(request);
    if (replyWithValue(request)) {
      long atMillis = options.expiresAtMillis(request);
      if (atMillis != Database.NEVER) {
        ExpiryCommands.expireAt(request, atMillis);
      } else if (options.ttlKeyword) {
        ExpiryCommands.persist(request);
      }
    }
  }

  private static void getAndSet(Request request) {
    replyWithValue(request);
    put(request, request.arg(1), request.arg(2));
    request.propagateAs("SET", request.arg(1), request.arg(2));
  }

  private static void set(Request request) {
    if (request.size() == 3) {
      setMany(request);
      return;
    }
    SetOptions options = SetOptions.ofSet(request);
    long atMillis = options.expiresAtMillis(request);
    boolean exists =
        options.returnOld ? replyWithValue(request) : request.db().find(request.arg(1)) != null;
    boolean refused = exists ? options.onlyIfAbsent : options.onlyIfPresent;
    if (!options.returnOld) {
      if (refused) {
        request.reply().nil();
      } else {
        request.reply().ok();
      }
    }
    if (refused) {
      return;
    }
    if (atMillis != Database.NEVER) {
      store(request, request.arg(2), atMillis);
    } else if (options.ttlKeyword) {
      request.db().edited(request.arg(1), request.arg(2));
      request.announce(KeyEvent.SET, request.arg(1));
    } else {
      put(request, request.arg(1), request.arg(2));
    }
  }

  private static void setExpiring(Request request, TimeForm form) {
    store(request, request.arg(3), form.readPositive(request, 2));
    request.reply().ok();
  }

  private static void store(Request request, byte[] value, long expiresAtMillis) {
    put(request, request.arg(1), value);
    request.db().setExpiry(request.arg(1), expiresAtMillis);
    request.announce(KeyEvent.EXPIRE, request.arg(1));
    request.propagateAs("SET", request.arg(1), value, PXAT, Text.bytes(expiresAtMillis));
  }

  private static void setMany(Request request) {
    requirePairs(request);
    putPairs(request);
    request.reply().ok();
  }

  private static void setAllIfAbsent(Request request) {
    requirePairs(request);
    for (int i = 1; i < request.size(); i += 2) {
      if (request.db().find(request.arg(i)) != null) {
        request.reply().integer(0);
        return;
      }
    }
    putPairs(request);
    request.reply().integer(1);
  }

  private static void requirePairs(Request request) {
    if (request.size() % 2 == 0) {
      throw CommandException.arity(request.command());
    }
  }

  private static void putPairs(Request request) {
    for (int i = 1; i < request.size(); i += 2) {
      put(request, request.arg(i), request.arg(i + 1));
    }
  }

  private static void put(Request request, byte[] key, byte[] value) {
    request.db().put(key, value);
    request.announce(KeyEvent.SET, key);
  }
}
