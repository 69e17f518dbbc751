package dev.picket.store.set;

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
import dev.picket.store.collection.Batches;
import dev.picket.store.collection.CompactSettings;
import dev.picket.store.collection.Counts;
import dev.picket.store.collection.RandomMembers;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keys.Scan;
import dev.picket.store.keyspace.Dict;
import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;

/** The commands for sets. Those that combine several are in {@link SetAlgebra}. */
public final class SetCommands {
  /** Stands for a missing key when reading. */
  private static final SetValue NONE = new SetValue();

  private final CompactSettings settings;

  private SetCommands(CompactSettings settings) {
    this.settings = settings;
  }

  public static void addTo(CommandTable table, CompactSettings settings) {
    new SetCommands(settings).commands().forEach(command -> table.add(command.in(Category.SET)));
    new SetAlgebra(settings).commands().forEach(command -> table.add(command.in(Category.SET)));
  }

  private List<Command> commands() {
    return List.of(
        Action.command("sadd", -3, this::add)
            .flags(WRITE, DENYOOM, FAST)
            .key(KeyUse.INSERT)
            .help("<key> <member> ...", "Add members, and count the new ones."),
        Action.command("srem", -3, request -> change(request, KeyEvent.SREM, SetValue::remove))
            .flags(WRITE, FAST)
            .key(KeyUse.DELETE)
            .help("<key> <member> ...", "Remove members."),
        Action.command("smove", 4, this::move)
            .flags(WRITE, FAST)
            .key(KeyUse.TAKE)
            .keys(KeySpec.range(2, 2, 1, KeyUse.INSERT))
            .help("<source> <target> <member>", "Move a member to another set."),
        Action.command("spop", -2, SetCommands::pop)
            .flags(WRITE, FAST)
            .key(KeyUse.TAKE)
            .withTips("nondeterministic_output")
            .help("<key> [<count>]", "Take members by chance."),
        Action.command("scard", 2, request -> request.reply().integer(read(request, 1).size()))
            .flags(READONLY, FAST)
            .key(KeyUse.INSPECT)
            .help("<key>", "Count the members."),
        Action.command("sismember", 3, SetCommands::contains)
            .flags(READONLY, FAST)
            .key(KeyUse.INSPECT)
            .help("<key> <member>", "Tell whether it is a member."),
        Action.command("smismember", -3, SetCommands::containsEach)
            .flags(READONLY, FAST)
            .key(KeyUse.READ)
            .help("<key> <member> ...", "Tell of each whether it is a member."),
        Action.command("smembers", 2, request -> reply(request, read(request, 1)))
            .flags(READONLY)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output_order")
            .help("<key>", "Get all the members."),
        Action.command("srandmember", -2, request -> RandomMembers.reply(request, SetValue.class))
            .flags(READONLY)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output")
            .help("<key> [<count>]", "Pick members by chance. A negative count allows repeats."),
        Action.command("sscan", -3, SetCommands::scan)
            .flags(READONLY)
            .key(KeyUse.READ)
            .withTips("nondeterministic_output")
            .help(
                "<key> <cursor> [MATCH <pattern>] [COUNT <count>]",
                "List the members, a few at a time."));
  }

  private void add(Request request) {
    change(request, KeyEvent.SADD, (set, member) -> set.add(member, settings.limits()));
  }

  /** Answers with the number of members for which the change had an effect. */
  private static void change(
      Request request, KeyEvent event, BiPredicate<SetValue, byte[]> change) {
    SetValue set = edit(request, 1);
    int changed = 0;
    for (int i = 2; i < request.size(); i++) {
      changed += change.test(set, request.arg(i)) ? 1 : 0;
    }
    if (changed > 0) {
      request.db().edited(request.arg(1), set);
      request.announceRemoval(event, request.arg(1));
    }
    request.reply().integer(changed);
  }

  private void move(Request request) {
    SetValue source = edit(request, 1);
    SetValue target = source.isEmpty() ? source : edit(request, 2);
    byte[] member = request.arg(3);
    boolean found = source.contains(member);
    if (found && source != target) {
      source.remove(member);
      request.db().edited(request.arg(1), source);
      request.announceRemoval(KeyEvent.SREM, request.arg(1));
      if (target.add(member, settings.limits())) {
        request.db().edited(request.arg(2), target);
        request.announce(KeyEvent.SADD, request.arg(2));
      }
    }
    request.reply().integer(found ? 1 : 0);
  }

  private static void pop(Request request) {
    if (request.size() > 3) {
      throw CommandException.syntax();
    }
    if (request.size() == 3) {
      popMany(request, Counts.toPop(request, 2));
      return;
    }
    SetValue set = edit(request, 1);
    if (set.isEmpty()) {
      request.reply().nil();
      return;
    }
    byte[] member = set.random(request.random()).key();
    set.remove(member);
    request.db().edited(request.arg(1), set);
    request.announceRemoval(KeyEvent.SPOP, request.arg(1));
    request.propagateAs("SREM", request.arg(1), member);
    request.reply().bulk(member);
  }

  private static void popMany(Request request, long count) {
    SetValue set = edit(request, 1);
    if (count == 0 || set.isEmpty()) {
      request.reply().set(0);
    } else if (count >= set.size()) {
      reply(request, set);
      request.db().remove(request.arg(1));
      request.announceRemoval(KeyEvent.SPOP, request.arg(1));
      request.propagateAs("DEL", request.arg(1));
    } else {
      List<byte[]> members =
          set.sample(count, request.random()).stream().map(Dict.Node::key).toList();
      members.forEach(request.reply().set(members.size())::bulk);
      members.forEach(set::remove);
      request.db().edited(request.arg(1), set);
      request.announce(KeyEvent.SPOP, request.arg(1));
      Batches.propagate(request, "SREM", request.arg(1), members);
    }
  }

  private static void contains(Request request) {
    request.reply().integer(read(request, 1).contains(request.arg(2)) ? 1 : 0);
  }

  private static void containsEach(Request request) {
    SetValue set = read(request, 1);
    RespWriter out = request.reply().array(request.size() - 2);
    for (int i = 2; i < request.size(); i++) {
      out.integer(set.contains(request.arg(i)) ? 1 : 0);
    }
  }

  private static void scan(Request request) {
    Scan scan = new Scan(request, 2);
    SetValue set = read(request, 1);
    if (set.isEmpty()) {
      scan.replyEmpty();
    } else {
      scan.run(3, cursor -> set.scan(cursor, scan::offer));
    }
  }

  static void reply(Request request, SetValue set) {
    set.forEach(request.reply().set(set.size())::bulk);
  }

  static SetValue read(Request request, int keyIndex) {
    return Objects.requireNonNullElse(
        request.db().read(request.arg(keyIndex), SetValue.class), NONE);
  }

  private static SetValue edit(Request request, int keyIndex) {
    return request.db().edit(request.arg(keyIndex), SetValue.class, SetValue::new);
  }
}
