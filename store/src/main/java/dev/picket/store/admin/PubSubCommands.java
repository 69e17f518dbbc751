package dev.picket.store.admin;

import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.LOADING;
import static dev.picket.resp.server.Flag.MAY_REPLICATE;
import static dev.picket.resp.server.Flag.PUBSUB;
import static dev.picket.resp.server.Flag.STALE;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.server.PubSub;
import dev.picket.resp.text.Glob;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import java.util.List;
import java.util.function.ToIntBiFunction;

/** PUBLISH, SPUBLISH and PUBSUB. */
public final class PubSubCommands {
  private PubSubCommands() {}

  public static void addTo(CommandTable table, PubSub pubSub) {
    table.add(
        publisher("publish", pubSub::publish)
            .help("<channel> <message>", "Send a message to a channel's listeners."));
    table.add(
        publisher("spublish", pubSub::publishToShard)
            .key(KeyUse.NOT_KEY)
            .help("<channel> <message>", "Send a message to a shard channel's listeners."));
    table.add(
        Command.group("pubsub")
            .help("", "Inspect the subscriptions.")
            .subcommands(
                List.of(
                    query("channels", -2, call -> names(call, pubSub.channels()))
                        .help("[<pattern>]", "Name the channels that have listeners."),
                    query("numsub", -2, call -> counts(call, pubSub.channels()))
                        .help("[<channel> ...]", "Count the listeners of channels."),
                    query("numpat", 2, call -> call.reply().integer(pubSub.patterns().count()))
                        .help("", "Count the patterns that have listeners."),
                    query("shardchannels", -2, call -> names(call, pubSub.shardChannels()))
                        .help("[<pattern>]", "Name the shard channels that have listeners."),
                    query("shardnumsub", -2, call -> counts(call, pubSub.shardChannels()))
                        .help("[<channel> ...]", "Count the listeners of shard channels."))));
  }

  private static Command publisher(String name, ToIntBiFunction<byte[], byte[]> deliver) {
    return Action.command(
            name,
            3,
            request -> {
              request.reply().integer(deliver.applyAsInt(request.arg(1), request.arg(2)));
              request.propagateToReplicas();
            })
        .flags(PUBSUB, LOADING, STALE, FAST, MAY_REPLICATE)
        .checking(Command.Channels.FIRST);
  }

  private static Command query(String name, int arity, Command.Handler handler) {
    return Command.of(name, arity, handler).flags(PUBSUB, LOADING, STALE);
  }

  private static void names(Call call, PubSub.Topics topics) {
    if (call.size() > 3) {
      throw call.badSubcommandUse();
    }
    call.reply()
        .bulks(
            topics.names().stream()
                .filter(name -> call.size() == 2 || Glob.matches(call.arg(2), Text.bytes(name)))
                .toList());
  }

  private static void counts(Call call, PubSub.Topics topics) {
    call.reply().array(2 * (call.size() - 2));
    call.texts(2).forEach(name -> call.reply().bulk(name).integer(topics.listenersOf(name)));
  }
}
