package dev.picket.resp.commands;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.server.PubSub;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** SUBSCRIBE, PSUBSCRIBE, SSUBSCRIBE and their opposites. */
final class Subscriptions {
  private static final int MAX_PER_CLIENT = 10_000;

  /** Every message is matched against every pattern, so a huge one would slow the loop. */
  private static final int MAX_PATTERN_BYTES = 1024;

  private Subscriptions() {}

  static List<Command> commands() {
    return List.of(
        command("subscribe", -2, call -> subscribe(call, call.server().pubSub().channels()))
            .checking(Command.Channels.ALL)
            .help("<channel> ...", "Listen to channels."),
        command("psubscribe", -2, Subscriptions::subscribeToPatterns)
            .checking(Command.Channels.ALL_AS_PATTERNS)
            .help("<pattern> ...", "Listen to the channels that match globs."),
        command("unsubscribe", -1, call -> unsubscribe(call, call.server().pubSub().channels()))
            .help("[<channel> ...]", "Stop listening to these channels, or to all."),
        command("punsubscribe", -1, call -> unsubscribe(call, call.server().pubSub().patterns()))
            .help("[<pattern> ...]", "Stop listening to these globs, or to all."));
  }

  static List<Command> shardCommands() {
    KeySpec channels = KeySpec.range(1, -1, 1, KeyUse.NOT_KEY);
    return List.of(
        command("ssubscribe", -2, Subscriptions::subscribeToShards)
            .keys(channels)
            .checking(Command.Channels.ALL)
            .help("<channel> ...", "Listen to shard channels."),
        command(
                "sunsubscribe",
                -1,
                call -> unsubscribe(call, call.server().pubSub().shardChannels()))
            .keys(channels)
            .help("[<channel> ...]", "Stop listening to these shard channels, or to all."));
  }

  private static void subscribeToShards(Call call) {
    if (call.isNested()) {
      throw new CommandException("ERR SSUBSCRIBE isn't allowed for a DENY BLOCKING client");
    }
    subscribe(call, call.server().pubSub().shardChannels());
  }

  private static Command command(String name, int arity, Command.Handler handler) {
    return Command.of(name, arity, handler)
        .flags(Flag.PUBSUB, Flag.NOSCRIPT, Flag.LOADING, Flag.STALE, Flag.WHILE_SUBSCRIBED);
  }

  private static void subscribeToPatterns(Call call) {
    for (byte[] pattern : call.args(1)) {
      if (pattern.length > MAX_PATTERN_BYTES) {
        throw new CommandException(
            "ERR a pattern can have at most " + MAX_PATTERN_BYTES + " bytes");
      }
    }
    subscribe(call, call.server().pubSub().patterns());
  }

  private static void subscribe(Call call, PubSub.Topics topics) {
    if (call.client().subscriptions() + call.size() - 1 > MAX_PER_CLIENT) {
      throw new CommandException(
          "ERR a client can have at most " + MAX_PER_CLIENT + " subscriptions");
    }
    for (String name : call.texts(1)) {
      topics.subscribe(call.client(), name);
      confirm(call, topics, name);
    }
  }

  private static void unsubscribe(Call call, PubSub.Topics topics) {
    List<String> names = call.size() > 1 ? call.texts(1) : topics.of(call.client());
    for (String name : names) {
      topics.unsubscribe(call.client(), name);
      confirm(call, topics, name);
    }
    if (names.isEmpty()) {
      confirm(call, topics, null);
    }
  }

  private static void confirm(Call call, PubSub.Topics topics, @Nullable String name) {
    call.reply().push(3).bulk(call.command().fullName()).bulk(name);
    PubSub.Topics shards = call.server().pubSub().shardChannels();
    int sharded = shards.countOf(call.client());
    call.reply().integer(topics == shards ? sharded : call.client().subscriptions() - sharded);
  }
}
