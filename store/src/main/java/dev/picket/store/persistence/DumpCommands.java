package dev.picket.store.persistence;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Usage;
import dev.picket.store.rdb.Payload;
import java.util.function.Supplier;

/** DUMP and RESTORE. */
final class DumpCommands {
  private static final byte[] REPLACE = Text.bytes("REPLACE");
  private static final byte[] ABSTTL = Text.bytes("ABSTTL");

  /** A small request from a client must not be able to exhaust the heap. */
  private static final long MAX_EXPANDED_BYTES = Runtime.getRuntime().maxMemory() / 8;

  private final PersistenceSettings settings;
  private final Supplier<CompactLimits> limits;

  DumpCommands(PersistenceSettings settings, Supplier<CompactLimits> limits) {
    this.settings = settings;
    this.limits = limits;
  }

  void addTo(CommandTable table) {
    table.add(
        Action.command("dump", 2, this::dump)
            .flags(Flag.READONLY)
            .in(Category.KEYSPACE)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output")
            .help("<key>", "Give the key's value in the form that RESTORE takes."));
    table.add(
        Action.command("restore", -4, this::restore)
            .flags(Flag.WRITE, Flag.DENYOOM)
            .in(Category.KEYSPACE, Category.DANGEROUS)
            .key(KeyUse.OVERWRITE)
            .help(
                "<key> <ttl> <payload> [REPLACE] [ABSTTL] [IDLETIME <seconds> | FREQ <count>]",
                "Create a key from what DUMP gave."));
  }

  private void dump(Request request) {
    Object value = request.db().find(request.arg(1));
    if (value == null) {
      request.reply().nil();
    } else {
      request.reply().bulk(Payload.of(value, settings.compression.get()));
    }
  }

  private record Options(boolean replace, boolean absolute, int stamp) {}

  /** Of IDLETIME and FREQ, only the one that the eviction policy goes by has an effect. */
  private static Options options(Request request) {
    boolean replace = false;
    boolean absolute = false;
    String usage = "";
    Usage stamps = request.keyspace().usage();
    int stamp = Usage.NONE;
    int at = 4;
    while (at < request.size()) {
      String option = request.keyword(at++);
      switch (option) {
        case "replace" -> replace = true;
        case "absttl" -> absolute = true;
        case "idletime", "freq" -> {
          if (at == request.size() || !(usage.isEmpty() || usage.equals(option))) {
            throw CommandException.syntax();
          }
          usage = option;
          long number = request.integer(at++);
          if (option.equals("idletime") && number < 0) {
            throw new CommandException("ERR Invalid IDLETIME value, must be >= 0");
          }
          if (option.equals("freq") && (number < 0 || number > Usage.MAX_FREQUENCY)) {
            throw new CommandException("ERR Invalid FREQ value, must be >= 0 and <= 255");
          }
          if (option.equals("freq") == stamps.countsFrequency()) {
            stamp =
                stamps.countsFrequency()
                    ? stamps.withFrequency((int) number)
                    : stamps.withIdleSeconds(number);
          }
        }
        default -> throw CommandException.syntax();
      }
    }
    return new Options(replace, absolute, stamp);
  }

  private void restore(Request request) {
    Options options = options(request);
    Database db = request.db();
    byte[] key = request.arg(1);
    if (!options.replace && db.find(key) != null) {
      throw new CommandException("BUSYKEY Target key name already exists.");
    }
    long ttl = request.integer(2);
    if (ttl < 0) {
      throw new CommandException("ERR Invalid TTL value, must be >= 0");
    }
    Object value =
        Payload.parse(
            request.arg(3),
            limits.get(),
            request.call() == null ? Long.MAX_VALUE : MAX_EXPANDED_BYTES);
    long atMillis = options.absolute ? ttl : ttl + request.keyspace().nowMillis();
    if (atMillis < 0) {
      throw new CommandException("ERR invalid expire time in 'restore' command");
    }
    if (ttl == 0 || !request.keyspace().isOver(atMillis)) {
      // It counts as a new key even if it replaces one.
      db.remove(key);
      db.put(key, value);
      if (ttl != 0) {
        db.setExpiry(key, atMillis);
      }
      db.setUsage(key, options.stamp);
      request.announce(KeyEvent.RESTORE, key);
      // Redis 7.0 may be a replica, or load the AOF.
      byte[] payload =
          Payload.isNewerThanWritten(request.arg(3))
              ? Payload.of(value, settings.compression.get())
              : request.arg(3);
      request.propagateAs(
          "RESTORE", key, Text.bytes(ttl == 0 ? 0 : atMillis), payload, REPLACE, ABSTTL);
    } else if (db.remove(key)) {
      request.announce(KeyEvent.DEL, key);
      request.propagateAs("DEL", key);
    }
    request.reply().ok();
  }
}
