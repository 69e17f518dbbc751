package dev.picket.store.hash;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactSettings;
import dev.picket.store.collection.RandomMembers;
import dev.picket.store.collection.Replies;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keys.Scan;
import dev.picket.store.string.LongDouble;
import java.util.List;
import java.util.Objects;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/** The commands for hashes. */
public final class HashCommands {
  /** Stands for a missing key when reading. */
  private static final HashValue NONE = new HashValue();

  private final CompactSettings settings;

  private HashCommands(CompactSettings settings) {
    this.settings = settings;
  }

  public static void addTo(CommandTable table, CompactSettings settings) {
    new HashCommands(settings)
        .writers()
        .forEach(command -> table.add(command.flags(WRITE, FAST).in(Category.HASH)));
    readers().forEach(command -> table.add(command.flags(READONLY).in(Category.HASH)));
  }

  private List<Command> writers() {
    return List.of(
        Action.command("hset", -4, request -> request.reply().integer(set(request)))
            .flags(DENYOOM)
            .key(KeyUse.UPDATE)
            .help("<key> <field> <value> ...", "Set fields, and count the new ones."),
        Action.command("hmset", -4, this::setMany)
            .flags(DENYOOM)
            .key(KeyUse.UPDATE)
            .help("<key> <field> <value> ...", "Set fields."),
        Action.command("hsetnx", 4, this::setIfAbsent)
            .flags(DENYOOM)
            .key(KeyUse.INSERT)
            .help("<key> <field> <value>", "Set a field, unless it exists."),
        Action.command("hincrby", 4, this::add)
            .flags(DENYOOM)
            .key(KeyUse.EXCHANGE)
            .help("<key> <field> <amount>", "Add to the number in a field."),
        Action.command("hincrbyfloat", 4, this::addFloat)
            .flags(DENYOOM)
            .key(KeyUse.EXCHANGE)
            .help("<key> <field> <amount>", "Add to a field's number, which may have a fraction."),
        Action.command("hdel", -3, HashCommands::delete)
            .key(KeyUse.DELETE)
            .help("<key> <field> ...", "Delete fields."));
  }

  private static List<Command> readers() {
    return List.of(
        Action.command("hget", 3, request -> Replies.bulkOrNil(request.reply(), field(request)))
            .flags(FAST)
            .key(KeyUse.READ)
            .help("<key> <field>", "Get the value of a field."),
        Action.command("hmget", -3, HashCommands::getMany)
            .flags(FAST)
            .key(KeyUse.READ)
            .help("<key> <field> ...", "Get the values of fields."),
        Action.command(
                "hexists", 3, request -> request.reply().integer(field(request) == null ? 0 : 1))
            .flags(FAST)
            .key(KeyUse.INSPECT)
            .help("<key> <field>", "Tell whether a field exists."),
        Action.command("hstrlen", 3, HashCommands::valueLength)
            .flags(FAST)
            .key(KeyUse.INSPECT)
            .help("<key> <field>", "Get the length of a field's value."),
        Action.command("hlen", 2, request -> request.reply().integer(read(request).size()))
            .flags(FAST)
            .key(KeyUse.INSPECT)
            .help("<key>", "Count the fields."),
        Action.command("hgetall", 2, HashCommands::all)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output_order")
            .help("<key>", "Get all the fields with their values."),
        Action.command("hkeys", 2, request -> column(request, (name, value) -> name))
            .key(KeyUse.READ)
            .withTips("nondeterministic_output_order")
            .help("<key>", "Get the names of all the fields."),
        Action.command("hvals", 2, request -> column(request, (name, value) -> value))
            .key(KeyUse.READ)
            .withTips("nondeterministic_output_order")
            .help("<key>", "Get the values of all the fields."),
        Action.command("hrandfield", -2, HashCommands::random)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output")
            .help(
                "<key> [<count> [WITHVALUES]]",
                "Pick fields by chance. A negative count allows repeats."),
        Action.command("hscan", -3, HashCommands::scan)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output")
            .help(
                "<key> <cursor> [MATCH <pattern>] [COUNT <count>]",
                "List the fields with their values, a few at a time."));
  }

  private int set(Request request) {
    if (request.size() % 2 != 0) {
      throw CommandException.arity(request.command());
    }
    HashValue hash = edit(request);
    int added = 0;
    for (int i = 2; i < request.size(); i += 2) {
      added += hash.add(request.arg(i), request.arg(i + 1), settings.limits()) ? 1 : 0;
    }
    request.db().edited(request.arg(1), hash);
    request.announce(KeyEvent.HSET, request.arg(1));
    return added;
  }

  private void setMany(Request request) {
    set(request);
    request.reply().ok();
  }

  private void setIfAbsent(Request request) {
    request.reply().integer(field(request) == null ? set(request) : 0);
  }

  private void add(Request request) {
    long amount = request.integer(3);
    HashValue hash = edit(request);
    byte[] value = hash.get(request.arg(2));
    long old =
        value == null
            ? 0
            : Text.parseLong(value)
                .orElseThrow(() -> new CommandException("ERR hash value is not an integer"));
    long sum = old + amount;
    if (amount > 0 ? sum < old : sum > old) {
      throw new CommandException("ERR increment or decrement would overflow");
    }
    store(request, hash, Text.bytes(sum));
    request.announce(KeyEvent.HINCRBY, request.arg(1));
    request.reply().integer(sum);
  }

  /** The result is what is propagated, since a replica's arithmetic may round otherwise. */
  private void addFloat(Request request) {
    LongDouble amount = LongDouble.parse(request.arg(3), "ERR value is not a valid float");
    if (amount.isInfinite()) {
      throw new CommandException("ERR value is NaN or Infinity");
    }
    HashValue hash = edit(request);
    byte[] value = hash.get(request.arg(2));
    LongDouble old =
        value == null ? LongDouble.ZERO : LongDouble.parse(value, "ERR hash value is not a float");
    byte[] sum = old.plus(amount);
    store(request, hash, sum);
    request.announce(KeyEvent.HINCRBYFLOAT, request.arg(1));
    request.propagateAs("HSET", request.arg(1), request.arg(2), sum);
    request.reply().bulk(sum);
  }

  private void store(Request request, HashValue hash, byte[] value) {
    hash.add(request.arg(2), value, settings.limits());
    request.db().edited(request.arg(1), hash);
  }

  private static void delete(Request request) {
    HashValue hash = edit(request);
    int deleted = 0;
    for (int i = 2; i < request.size(); i++) {
      deleted += hash.remove(request.arg(i)) ? 1 : 0;
    }
    if (deleted > 0) {
      request.db().edited(request.arg(1), hash);
      request.announceRemoval(KeyEvent.HDEL, request.arg(1));
    }
    request.reply().integer(deleted);
  }

  private static void getMany(Request request) {
    HashValue hash = read(request);
    RespWriter out = request.reply().array(request.size() - 2);
    for (int i = 2; i < request.size(); i++) {
      Replies.bulkOrNil(out, hash.get(request.arg(i)));
    }
  }

  private static void valueLength(Request request) {
    byte[] value = field(request);
    request.reply().integer(value == null ? 0 : value.length);
  }

  private static void all(Request request) {
    HashValue hash = read(request);
    RespWriter out = request.reply().map(hash.size());
    hash.forEach((name, value) -> out.bulk(name).bulk(value));
  }

  private static void column(Request request, BinaryOperator<byte[]> chosen) {
    HashValue hash = read(request);
    RespWriter out = request.reply().array(hash.size());
    hash.forEach((name, value) -> out.bulk(chosen.apply(name, value)));
  }

  private static void random(Request request) {
    RandomMembers.reply(
        request,
        HashValue.class,
        "withvalues",
        (RespWriter out, Field field) -> out.bulk(field.value()));
  }

  private static void scan(Request request) {
    Scan scan = new Scan(request, 2);
    HashValue hash = read(request);
    if (hash.isEmpty()) {
      scan.replyEmpty();
    } else {
      scan.run(3, cursor -> hash.scan(cursor, scan::offer));
    }
  }

  private static byte @Nullable [] field(Request request) {
    return read(request).get(request.arg(2));
  }

  private static HashValue read(Request request) {
    return Objects.requireNonNullElse(request.db().read(request.arg(1), HashValue.class), NONE);
  }

  private static HashValue edit(Request request) {
    return request.db().edit(request.arg(1), HashValue.class, HashValue::new);
  }
}
