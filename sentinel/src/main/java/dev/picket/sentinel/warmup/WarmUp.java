package dev.picket.sentinel.warmup;

import dev.picket.election.GroupView;
import dev.picket.failover.FailoverRequest;
import dev.picket.failover.SavedMaster;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Context;
import dev.picket.monitor.EventType;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Output;
import dev.picket.monitor.Report;
import dev.picket.monitor.SentinelSettings;
import dev.picket.monitor.Timings;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import dev.picket.resp.link.Resolver;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Plays a switchover and a failover in memory. A real one may be the first in the life of the
 * process, and would otherwise spend most of its time loading and linking its code. It shares no
 * state with the sentinel, and opens no socket or file.
 */
public final class WarmUp implements Output, Resolver, FailoverRequest.Answer {
  private static final String HOST = "rehearsal";
  private static final List<String> IDS = List.of("a", "b");
  private static final List<Address> SERVERS =
      List.of(new Address(HOST, 1), new Address(HOST, 2), new Address(HOST, 3));
  private static final long DOWN_AFTER_MILLIS = 400;

  /** More would hardly speed the code up, and would slow down a failover soon after the start. */
  private static final int ROUNDS = 4;

  /**
   * Many failovers at once would set the compiler to work just when the processors are needed. This
   * many rounds take their code past its threshold beforehand.
   */
  private static final int ROUNDS_FOR_MANY_MASTERS = 140;

  private static final int MANY_MASTERS = 50;
  private static final long SETTLING_MILLIS_PER_MASTER = 30;

  private final Stage stage = new Stage();
  private final List<EventType> events = new ArrayList<>();

  private WarmUp() {}

  public static void runIfWanted(int masters) {
    int wanted = rounds(masters >= MANY_MASTERS ? ROUNDS_FOR_MANY_MASTERS : ROUNDS);
    for (int round = 0; round < wanted; round++) {
      if (round == ROUNDS) {
        // Connecting to all those servers comes first.
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(masters * SETTLING_MILLIS_PER_MASTER));
      }
      run();
    }
  }

  /** How often a part of the warm-up runs, as the operator may have set it. */
  static int rounds(int usual) {
    return Boolean.getBoolean("picket.noWarmUp")
        ? 0
        : Math.max(0, Integer.getInteger("picket.warmUpRounds", usual));
  }

  /** Returns the events of both pretended sentinels. */
  public static List<EventType> run() {
    WarmUp warmUp = new WarmUp();
    warmUp.play();
    return warmUp.events;
  }

  private void play() {
    SERVERS.forEach(this::startServer);
    Supervisor first = startSentinel(0);
    startSentinel(1);
    stage.play(DOWN_AFTER_MILLIS);
    Watch watch = first.monitor().watches().iterator().next();
    first.requestFailover(watch, new FailoverRequest(FailoverRequest.Mode.PLAIN, null), this);
    stage.play(DOWN_AFTER_MILLIS);
    stage.kill(watch.master().address());
    stage.play(2 * DOWN_AFTER_MILLIS);
  }

  private void startServer(Address address) {
    String[] upstreamPort = {address.equals(SERVERS.get(0)) ? "ONE" : "1"};
    stage.listen(
        address,
        (command, reply) -> {
          if (command.get(0).equals("SLAVEOF")) {
            upstreamPort[0] = command.get(2);
          }
          reply.accept(
              command.get(0).equals("INFO")
                  ? new Reply.Bulk(info(address, upstreamPort[0]))
                  : new Reply.Status("PONG"));
        });
  }

  private static String info(Address address, String upstreamPort) {
    return String.join(
        "\r\n",
        "run_id:" + address.port(),
        "role:" + (upstreamPort.equals("ONE") ? "master" : "slave"),
        "master_host:" + (upstreamPort.equals("0") ? "127.0.0.1" : HOST),
        "master_port:" + upstreamPort,
        "master_link_status:up",
        "db0:keys=1");
  }

  private Supervisor startSentinel(int number) {
    SentinelSettings own = new SentinelSettings();
    own.myId = IDS.get(number);
    own.listeningPort = sentinelAddress(number).port();
    Timings timings = new Timings();
    Supervisor supervisor =
        new Supervisor(
            new Context(own, timings, stage, stage, this, (l, text) -> {}, this),
            0,
            stage.log(
                new GroupView(
                    HOST, GroupView.Role.FOLLOWER, 1, Set.copyOf(IDS), Optional.of(IDS.get(0)))),
            new SplittableRandom(number),
            point -> {});
    MasterSettings settings = new MasterSettings(IDS.size(), timings);
    settings.downAfterMillis = DOWN_AFTER_MILLIS;
    settings.downOnRefused = true;
    Map<String, Address> peers = Map.of(IDS.get(1 - number), sentinelAddress(1 - number));
    supervisor.start(
        List.of(new SavedMaster(HOST, SERVERS.get(0), settings, 0, 0, 0, SERVERS, peers)));
    stage.listen(sentinelAddress(number), (command, reply) -> serve(supervisor, command, reply));
    return supervisor;
  }

  private static Address sentinelAddress(int number) {
    return new Address(HOST, 10 + number);
  }

  private static void serve(Supervisor supervisor, List<String> command, Consumer<Reply> reply) {
    if (command.get(0).equals("SENTINEL")) {
      supervisor.isMasterDown(
          new Address(HOST, Integer.parseInt(command.get(3))),
          Long.parseLong(command.get(4)),
          command.get(5),
          vote ->
              reply.accept(
                  new Reply.Array(
                      List.of(
                          new Reply.Int(vote.down() ? 1 : 0),
                          new Reply.Bulk(vote.leader()),
                          new Reply.Int(vote.leaderEpoch())))));
      return;
    }
    if (command.get(0).equals("PUBLISH")) {
      supervisor.monitor().onHello(command.get(2));
    } else if (command.get(0).equals("PICKET")) {
      Report.parse(command.subList(3, command.size())).ifPresent(supervisor.monitor()::onReport);
    }
    reply.accept(new Reply.Status("PONG"));
  }

  @Override
  public void event(EventType type, String payload, @Nullable Watch watch) {
    events.add(type);
  }

  @Override
  public void save(Consumer<Boolean> onSaved) {
    stage.after(1, () -> onSaved.accept(true));
  }

  @Override
  public void masterSwitched(Watch watch, boolean drove, Address from, Address to) {}

  @Override
  public void peersChanged() {}

  @Override
  public boolean isIpAddress(String host) {
    return true;
  }

  @Override
  public void resolve(String host, Consumer<Optional<String>> onResult) {
    stage.after(1, () -> onResult.accept(Optional.of(host)));
  }

  @Override
  public void accepted() {}

  @Override
  public void refused(String error) {}
}
