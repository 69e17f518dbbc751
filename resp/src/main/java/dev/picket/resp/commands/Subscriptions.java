package dev.picket.resp.commands;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.PubSub;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** SUBSCRIBE, PSUBSCRIBE and their opposites. */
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
      confirm(call, name);
    }
  }

  private static void unsubscribe(Call call, PubSub.Topics topics) {
    List<String> names = call.size() > 1 ? call.texts(1) : topics.of(call.client());
    for (String name : names) {
      topics.unsubscribe(call.client(), name);
      confirm(call, name);
    }
    if (names.isEmpty()) {
      confirm(call, null);
    }
  }

  private static void confirm(Call call, @Nullable String name) {
    call.reply().push(3).bulk(call.command().fullName()).bulk(name);
    call.reply().integer(call.client().subscriptions());
  }
}
