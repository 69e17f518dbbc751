package dev.picket.sentinel.probe;

import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Finds out, with the sentinel's own credentials, whether a server would take a failover's
 * commands, and changes nothing. A server checks the right before it reads the arguments, so a
 * command is sent with arguments that cannot work, or else queued in a transaction that is never
 * run.
 */
public final class ServerProbe implements Dialer.Listener {
  public static final int TIMEOUT_MILLIS = 2_000;

  private static final int MAX_ERROR_BYTES = 200;

  private record Trial(String name, List<String> words) {
    Trial(String name, String words) {
      this(name, List.of(words.split(" ", -1)));
    }
  }

  private static final List<Trial> HARMLESS =
      List.of(
          new Trial("PING", "PING"),
          new Trial("SLAVEOF", "SLAVEOF picket-probe no-port"),
          new Trial("CLIENT KILL", "CLIENT KILL TYPE picket-probe"),
          new Trial("CLIENT PAUSE", "CLIENT PAUSE picket-probe WRITE"));

  private static final List<Trial> QUEUED =
      List.of(
          new Trial("CLIENT UNPAUSE", "CLIENT UNPAUSE"),
          new Trial("CONFIG REWRITE", "CONFIG REWRITE"),
          new Trial("PUBLISH", "PUBLISH __sentinel__:hello picket-probe"),
          new Trial("SUBSCRIBE", "SUBSCRIBE __sentinel__:hello"));

  private final Watch watch;
  private final Server server;
  private final Consumer<ServerReport> onReport;
  private final List<String> denied = new ArrayList<>();
  private final List<String> untested = new ArrayList<>();
  private final Map<String, String> info = new HashMap<>();
  private @Nullable Link link;
  private @Nullable Boolean savesSnapshots;
  private int pending;
  private boolean done;

  private ServerProbe(Watch watch, Server server, Consumer<ServerReport> onReport) {
    this.watch = watch;
    this.server = server;
    this.onReport = onReport;
  }

  /** Reports exactly once, within {@link #TIMEOUT_MILLIS}. */
  public static void start(Watch watch, Server server, Consumer<ServerReport> onReport) {
    ServerProbe probe = new ServerProbe(watch, server, onReport);
    if (server.isDown() && !server.link().isOpen()) {
      probe.finish("it is down");
      return;
    }
    watch.context().loop().after(TIMEOUT_MILLIS, () -> probe.finish("it did not answer in time"));
    watch.context().dialer().dial(server.address(), TIMEOUT_MILLIS, probe);
  }

  @Override
  public void connected(Link opened) {
    link = opened;
    if (done) {
      opened.close();
      return;
    }
    server.handshake("probe").forEach(command -> opened.send(command, this::greeted));
    send(List.of("INFO"), this::informed);
    send(List.of("CONFIG", "GET", "save"), this::toldOfSnapshots);
    HARMLESS.forEach(this::attempt);
    send(
        List.of("MULTI"),
        reply -> {
          // Only now: after a refused MULTI they would run.
          if (reply instanceof Reply.Status) {
            QUEUED.forEach(this::attempt);
          } else {
            QUEUED.forEach(trial -> untested.add(trial.name()));
          }
        });
  }

  @Override
  public void closed(String cause, boolean refused) {
    finish(cause);
  }

  private void greeted(Reply reply) {
    if (reply instanceof Reply.Refusal refusal
        && (refusal.text().startsWith("WRONGPASS") || refusal.text().startsWith("NOAUTH"))) {
      finish(refusal.text());
    }
  }

  private void informed(Reply reply) {
    if (reply instanceof Reply.Bulk bulk) {
      bulk.text()
          .lines()
          .map(line -> line.split(":", 2))
          .filter(pair -> pair.length == 2)
          .forEach(pair -> info.put(pair[0], pair[1]));
    } else if (isDenial(reply)) {
      denied.add("INFO");
    } else if (reply instanceof Reply.Refusal refusal) {
      finish(refusal.text());
    }
  }

  private void toldOfSnapshots(Reply reply) {
    if (reply instanceof Reply.Array array
        && array.items().size() == 2
        && array.items().get(1) instanceof Reply.Bulk rules) {
      savesSnapshots = !rules.text().isEmpty();
    }
  }

  private void attempt(Trial trial) {
    send(
        trial.words(),
        reply -> {
          if (isDenial(reply)) {
            denied.add(trial.name());
          }
        });
  }

  private static boolean isDenial(Reply reply) {
    String text = reply instanceof Reply.Refusal refusal ? Text.lower(refusal.text()) : "";
    return text.startsWith("noperm")
        || text.startsWith("err unknown command")
        || text.startsWith("err unknown subcommand");
  }

  private void send(List<String> words, Consumer<Reply> onReply) {
    if (link == null || done) {
      return;
    }
    List<String> command = new ArrayList<>(words);
    command.set(0, watch.word(words.get(0)));
    pending++;
    link.send(
        command,
        reply -> {
          onReply.accept(reply);
          if (--pending == 0) {
            finish(null);
          }
        });
  }

  /** Closing the link is what discards the transaction, since DISCARD may be denied. */
  private void finish(@Nullable String error) {
    if (done) {
      return;
    }
    done = true;
    if (link != null) {
      link.close();
    }
    String configFile = info.get("config_file");
    onReport.accept(
        new ServerReport(
            server.announced().toString(),
            server.isMaster(),
            error == null ? null : Text.prefix(Text.bytes(error), MAX_ERROR_BYTES),
            List.copyOf(denied),
            List.copyOf(untested),
            info.get("redis_version"),
            configFile == null ? null : !configFile.isEmpty(),
            "1".equals(info.get("aof_enabled")) ? Boolean.TRUE : savesSnapshots,
            info.isEmpty() ? null : info.containsKey("min_slaves_good_slaves")));
  }
}
