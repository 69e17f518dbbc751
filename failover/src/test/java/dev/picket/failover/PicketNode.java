package dev.picket.failover;

import dev.picket.monitor.Configuration;
import dev.picket.monitor.Context;
import dev.picket.monitor.EventType;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Output;
import dev.picket.monitor.Report;
import dev.picket.monitor.SentinelSettings;
import dev.picket.monitor.Timings;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Reply;
import dev.picket.resp.link.Resolver;
import dev.picket.resp.log.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Timer;
import java.util.function.Consumer;

/** The shipping decision code on a simulated host, with a simulated disk. */
final class PicketNode extends SentinelNode implements Output, Resolver {
  final List<String> events = new ArrayList<>();
  private final Invariants invariants;
  private final ModelLog log;
  private List<SavedMaster> savedMasters;
  private List<SavedMaster> template;
  private long savedEpoch;
  private long diskFreeAt;
  boolean diskFails;
  long forgetAfterMillis = new SentinelSettings().forgetAfterMillis;

  Supervisor supervisor;
  private Watch watch;

  PicketNode(
      World world, Invariants invariants, ModelLog log, Address master, MasterSettings settings) {
    super(world, "picket");
    this.invariants = invariants;
    this.log = log;
    this.savedMasters =
        List.of(new SavedMaster(MASTER, master, settings, 0, 0, 0, List.of(), Map.of()));
    this.template = savedMasters;
  }

  /** Writes the file that it starts from. */
  void configure(Address master, List<Address> replicas) {
    template =
        List.of(
            new SavedMaster(
                MASTER, master, template.get(0).settings(), 0, 0, 0, replicas, Map.of()));
    savedMasters = template;
  }

  /** Restarts it from the file as the operator wrote it. */
  void restartFromTemplate() {
    crash();
    world.note(this, "GETS ITS TEMPLATE BACK");
    savedMasters = template;
    savedEpoch = 0;
    invariants.forgets(this);
    start();
  }

  /** {@code SENTINEL RESET}. */
  void reset() {
    supervisor.reset(watch);
    watch = supervisor.monitor().find(MASTER);
    save(saved -> {});
  }

  @Override
  void boot() {
    SentinelSettings settings = new SentinelSettings();
    settings.myId = id;
    settings.listeningPort = address.port();
    settings.forgetAfterMillis = forgetAfterMillis;
    Context context =
        new Context(
            settings,
            new Timings(),
            new HostLoop(),
            (to, timeout, listener) -> Wire.dial(this, to, timeout, listener),
            this,
            (level, text) -> world.note(this, text),
            this);
    supervisor =
        new Supervisor(context, savedEpoch, log.open(this), world.random.split(), point -> {});
    supervisor.start(savedMasters);
    watch = supervisor.monitor().find(MASTER);
  }

  Watch watch() {
    return watch;
  }

  /** {@code SENTINEL REMOVE}, then {@code SENTINEL MONITOR}. */
  void monitorAfresh(Address master) {
    supervisor.remove(watch);
    monitor(master);
  }

  void monitor(Address master) {
    watch = supervisor.add(MASTER, master, watch.settings());
    invariants.forgets(this);
    save(saved -> {});
  }

  /** Returns a list that will hold the reply. */
  List<String> requestFailover(FailoverRequest.Mode mode, Address target) {
    Replies replies = new Replies();
    world.note(this, "is asked for a failover: " + mode + " " + target);
    invariants.operatorAsked(this);
    supervisor.requestFailover(watch, new FailoverRequest(mode, target), replies);
    return replies.texts;
  }

  List<String> pause(long millis) {
    Replies replies = new Replies();
    world.note(this, "is asked for a pause of " + millis);
    supervisor.pause(watch, millis, "", replies);
    return replies.texts;
  }

  List<String> resumeFailovers() {
    Replies replies = new Replies();
    world.note(this, "is asked to resume");
    supervisor.resume(watch, replies);
    return replies.texts;
  }

  /** Whether it has struck a silent peer off, and has not heard of it since. */
  boolean hasForgotten(SentinelNode peer) {
    return watch.peer(peer.id) == null
        && events.stream().anyMatch(line -> line.startsWith("-sentinel sentinel " + peer.id));
  }

  boolean isPaused() {
    return supervisor.pauseStatus(watch).isPresent();
  }

  List<FailoverEntry> history() {
    return supervisor.history(watch);
  }

  private static final class Replies implements FailoverRequest.Answer {
    final List<String> texts = new ArrayList<>();

    @Override
    public void accepted() {
      texts.add("OK");
    }

    @Override
    public void refused(String error) {
      texts.add(error);
    }
  }

  void sending(Wire.End end, List<String> command) {
    if (command.get(0).equals("SLAVEOF")) {
      invariants.sendsRoleChange(this, end, command.get(1).equals("NO"));
    }
  }

  @Override
  Configuration configuration() {
    return new Configuration(watch.master().address(), watch.configEpoch());
  }

  @Override
  void serve(Wire.End client, List<String> command, Consumer<Reply> reply) {
    if (command.get(0).equals("SENTINEL")) {
      supervisor.isMasterDown(
          new Address(command.get(2), Integer.parseInt(command.get(3))),
          Long.parseLong(command.get(4)),
          command.get(5),
          vote ->
              reply.accept(StockNode.voteReply(vote.down(), vote.leader(), vote.leaderEpoch())));
      return;
    }
    if (command.get(0).equals("PUBLISH")) {
      supervisor.monitor().onHello(command.get(2));
    } else if (command.get(0).equals("PICKET")) {
      supervisor.monitor().onReport(Report.parse(command.subList(3, 8)).orElseThrow());
    }
    reply.accept(new Reply.Status("PONG"));
  }

  @Override
  public void event(EventType type, String payload, Watch about) {
    if (type.level().compareTo(Level.NOTICE) >= 0) {
      String line = type.channel() + " " + payload;
      events.add(line);
      world.note(this, line);
    }
    if (type == EventType.VOTE_FOR_LEADER) {
      String[] words = payload.split(" ", -1);
      invariants.voted(this, words[0], Long.parseLong(words[1]));
    } else if (type == EventType.SDOWN && payload.startsWith("master")) {
      invariants.suspects(this, about);
    }
  }

  @Override
  public void save(Consumer<Boolean> onSaved) {
    List<SavedMaster> masters = supervisor.saved();
    long epoch = supervisor.monitor().currentEpoch();
    diskFreeAt = Math.max(diskFreeAt, world.now() + 1 + world.random.nextInt(8));
    after(
        diskFreeAt - world.now(),
        () -> {
          if (!diskFails) {
            savedMasters = masters;
            savedEpoch = epoch;
          }
          onSaved.accept(!diskFails);
        });
  }

  @Override
  public void masterSwitched(Watch switched, boolean drove, Address from, Address to) {}

  @Override
  public void peersChanged() {}

  @Override
  public boolean isIpAddress(String host) {
    return true;
  }

  @Override
  public void resolve(String host, Consumer<Optional<String>> onResult) {
    throw new AssertionError("the simulation has no host names");
  }

  private final class HostLoop implements Loop {
    @Override
    public long nowMillis() {
      return world.now();
    }

    /** No two hosts agree on the time of day. */
    @Override
    public long wallMillis() {
      return world.now() + (number % 3) * 3_600_000L;
    }

    @Override
    public Timer after(long delayMillis, Runnable task) {
      boolean[] cancelled = {false};
      PicketNode.this.after(
          delayMillis,
          () -> {
            if (!cancelled[0]) {
              task.run();
            }
          });
      return () -> cancelled[0] = true;
    }
  }
}
