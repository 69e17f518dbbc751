package dev.picket.sentinel.alert;

import dev.picket.election.SharedLog;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Context;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.sentinel.status.Json;
import dev.picket.sentinel.status.StatusReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A sentinel's webhooks. It exists only if there are some. It looks at the state on a timer of its
 * own, so that no step of a failover waits for it. On the event loop only.
 */
public final class Alerts {
  private static final long REVIEW_MILLIS = 250;

  /** One webhook's totals since the start, and the length of its queue. */
  public record Counts(String name, long delivered, long failures, long dropped, int queued) {}

  /** How a test alert fared at one webhook. */
  public record TestResult(String name, String format, boolean delivered, String result) {}

  private record Channel(
      Webhook webhook,
      Transport transport,
      Outbox outbox,
      FleetLedger ledger,
      Desk fleet,
      Desk own) {}

  private final Supervisor supervisor;
  private final StatusReader status;
  private final Loop loop;
  private final Switches switches;
  private final SelfCheck self;
  private final Lookout lookout;
  private final List<Channel> channels = new ArrayList<>();
  private boolean testing;
  private boolean stopped;

  /** The executor takes tasks from any thread to the loop. */
  public Alerts(
      List<Webhook> webhooks,
      Supervisor supervisor,
      SharedLog log,
      StatusReader status,
      Executor onLoop) {
    Context context = supervisor.monitor().context();
    this.supervisor = supervisor;
    this.status = status;
    this.loop = context.loop();
    this.switches = new Switches(supervisor, loop);
    this.self = new SelfCheck(supervisor, status);
    this.lookout = new Lookout(supervisor, status, self);
    Witness witness = new OwnWitness(supervisor, log, self);
    for (Webhook webhook : webhooks) {
      Transport transport = new HttpTransport(webhook, status::ownName, onLoop);
      Outbox outbox = new Outbox(webhook.name, transport, loop, context.log());
      FleetLedger ledger = new FleetLedger(log, loop, webhook.key());
      channels.add(
          new Channel(
              webhook,
              transport,
              outbox,
              ledger,
              new Desk(context::myId, webhook, ledger, outbox, witness, loop),
              new Desk(context::myId, webhook, new OwnLedger(loop), outbox, witness, loop)));
    }
  }

  public void start() {
    loop.after(REVIEW_MILLIS, this::review);
  }

  /** What is unsent stays in the log, for another sentinel. */
  public void stop() {
    stopped = true;
  }

  public void masterSwitched(Watch watch, Address from, Address to) {
    switches.saw(watch, from, to);
  }

  private void review() {
    if (stopped) {
      return;
    }
    start();
    List<Incident> own = self.incidents();
    List<Incident> shared = new ArrayList<>(switches.incidents());
    shared.addAll(lookout.incidents());
    boolean alone = supervisor.isLongLeaderless();
    for (Channel channel : channels) {
      Set<String> explained = channel.fleet().oldMasters();
      explained.addAll(channel.own().oldMasters());
      List<Incident> news =
          shared.stream()
              .filter(incident -> !explained.contains(incident.subject()))
              .filter(incident -> !(alone ? channel.fleet() : channel.own()).covers(incident))
              .toList();
      channel.fleet().review(alone ? List.of() : news);
      channel.own().review(alone ? Stream.concat(own.stream(), news.stream()).toList() : own);
      channel.ledger().sweep();
    }
  }

  public List<Counts> counts() {
    return channels.stream().map(channel -> channel.outbox().counts()).toList();
  }

  /**
   * Makes one attempt at each webhook, whatever its filter and its queue, and calls back with the
   * results. Returns false, and does nothing, while an earlier test is still running.
   */
  public boolean test(Consumer<List<TestResult>> onResults) {
    if (testing) {
      return false;
    }
    testing = true;
    long now = System.currentTimeMillis();
    String own = status.ownName();
    Alert alert =
        Alert.of(
                Kind.TEST,
                Alert.Severity.INFO,
                null,
                own,
                "Test alert from sentinel " + own,
                "An operator asked for it. Nothing is wrong.",
                now)
            .withId(Digests.id(own + now));
    Map<Integer, TestResult> results = new TreeMap<>();
    for (Channel channel : channels) {
      Webhook webhook = channel.webhook();
      channel
          .transport()
          .send(
              alert,
              result -> {
                boolean delivered = result.verdict() == Transport.Verdict.DELIVERED;
                results.put(
                    channels.indexOf(channel),
                    new TestResult(
                        webhook.name, Json.word(webhook.format), delivered, result.words()));
                if (results.size() == channels.size()) {
                  testing = false;
                  onResults.accept(List.copyOf(results.values()));
                }
              });
    }
    return true;
  }
}
