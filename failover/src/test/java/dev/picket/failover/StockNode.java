package dev.picket.failover;

import dev.picket.monitor.Configuration;
import dev.picket.monitor.Hello;
import dev.picket.monitor.InfoParser;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.ServerInfo;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** A stock sentinel as others meet it: it polls, votes, fails over without a log, and corrects. */
final class StockNode extends SentinelNode {
  private static final long CORRECTION_WAIT_MILLIS = 8_000;

  private final Invariants invariants;
  private final MasterSettings settings;
  private final Map<Address, Remote> remotes = new LinkedHashMap<>();
  private Configuration configuration;
  private long currentEpoch;
  private long leaderEpoch;
  private String leader;
  private long lastAttemptAt;
  private long failoverEpoch;
  private Remote promoted;

  StockNode(World world, Invariants invariants, Address master, MasterSettings settings) {
    super(world, "stock");
    this.invariants = invariants;
    this.settings = settings;
    this.configuration = new Configuration(master, 0);
  }

  void configure(Address master) {
    configuration = new Configuration(master, 0);
  }

  static Reply voteReply(boolean down, String leader, long epoch) {
    return new Reply.Array(
        List.of(new Reply.Int(down ? 1 : 0), new Reply.Bulk(leader), new Reply.Int(epoch)));
  }

  @Override
  void boot() {
    remotes.clear();
    for (Host host : world.hosts) {
      if (!host.equals(this)) {
        remotes.put(host.address, new Remote(host));
      }
    }
    leader = "*";
    lastAttemptAt = 0;
    failoverEpoch = 0;
    promoted = null;
    every(90 + world.random.nextInt(20), this::tick);
    every(1_000, () -> remotes.values().forEach(Remote::poll));
    every(2_000, this::greet);
  }

  @Override
  Configuration configuration() {
    return configuration;
  }

  boolean seesMasterDown() {
    return master().isDown();
  }

  private Remote master() {
    return remotes.get(configuration.master());
  }

  private List<Remote> peers() {
    return remotes.values().stream().filter(one -> one.host instanceof SentinelNode).toList();
  }

  private List<Remote> replicas() {
    return remotes.values().stream()
        .filter(one -> one.host instanceof ModelServer && !one.equals(master()))
        .toList();
  }

  private void tick() {
    if (seesMasterDown()) {
      peers().forEach(peer -> peer.ask(failoverEpoch == 0 ? "*" : id));
    }
    long agreeing = 1 + peers().stream().filter(Remote::saysDown).count();
    if (failoverEpoch != 0) {
      failOver();
    } else if (seesMasterDown()
        && agreeing >= settings.quorum
        && world.now() - lastAttemptAt >= 2 * settings.failoverTimeoutMillis) {
      failoverEpoch = ++currentEpoch;
      lastAttemptAt = world.now();
      vote(id, failoverEpoch);
    }
  }

  private void failOver() {
    long votes = 1 + peers().stream().filter(p -> p.voted.equals(id + " " + failoverEpoch)).count();
    if (world.now() - lastAttemptAt > settings.failoverTimeoutMillis) {
      failoverEpoch = 0;
      promoted = null;
    } else if (promoted == null
        && votes >= Math.max(settings.quorum, (peers().size() + 1) / 2 + 1)) {
      promoted =
          replicas().stream()
              .filter(one -> !one.isDown() && one.info != null && one.info.priority() > 0)
              .max(Comparator.comparingLong(one -> one.info.history().offset()))
              .orElse(null);
      if (promoted != null) {
        invariants.stockPromotes(failoverEpoch);
        promoted.tell("NO", "ONE");
      }
    } else if (promoted != null && promoted.info != null && promoted.info.isMaster()) {
      Remote old = master();
      switchTo(new Configuration(promoted.host.address, failoverEpoch));
      greet();
      replicas().stream().filter(one -> !one.equals(old)).forEach(Remote::repoint);
    }
  }

  private void vote(String candidate, long epoch) {
    currentEpoch = Math.max(currentEpoch, epoch);
    if (leaderEpoch < epoch && currentEpoch <= epoch) {
      leader = candidate;
      leaderEpoch = epoch;
      invariants.voted(this, candidate, epoch);
      lastAttemptAt =
          candidate.equals(id) ? lastAttemptAt : world.now() + world.random.nextInt(999);
    }
  }

  private void switchTo(Configuration next) {
    world.note(this, "switches to " + next);
    if (!next.master().equals(configuration.master())) {
      leader = "*";
      lastAttemptAt = 0;
      failoverEpoch = 0;
      promoted = null;
      remotes.values().forEach(Remote::forget);
    }
    configuration = next;
  }

  private void greet() {
    Hello hello =
        new Hello(address, id, currentEpoch, MASTER, configuration.master(), configuration.epoch());
    remotes
        .values()
        .forEach(one -> one.send(reply -> {}, "PUBLISH", Hello.CHANNEL, hello.payload()));
  }

  @Override
  void serve(Wire.End client, List<String> command, Consumer<Reply> reply) {
    switch (command.get(0)) {
      case "PUBLISH" -> {
        Hello hello = Hello.parse(command.get(2)).orElseThrow();
        currentEpoch = Math.max(currentEpoch, hello.currentEpoch());
        if (hello.configEpoch() > configuration.epoch()) {
          switchTo(new Configuration(hello.master(), hello.configEpoch()));
        }
        reply.accept(new Reply.Int(1));
      }
      case "SENTINEL" -> {
        boolean known = command.get(2).equals(configuration.master().host());
        boolean votes = known && !command.get(5).equals("*");
        if (votes) {
          vote(command.get(5), Long.parseLong(command.get(4)));
        }
        reply.accept(
            voteReply(known && seesMasterDown(), votes ? leader : "*", votes ? leaderEpoch : 0));
      }
      case "PICKET" -> reply.accept(new Reply.Refusal("ERR unknown command"));
      default -> reply.accept(new Reply.Status("PONG"));
    }
  }

  private final class Remote implements Dialer.Listener {
    final Host host;
    ServerInfo info;
    String voted = "";
    private Link link;
    private boolean dialling;
    private long pongAt = world.now();
    private long saidDownAt;
    private long askedAt;
    private long unchangedSince = world.now();

    Remote(Host host) {
      this.host = host;
    }

    boolean isDown() {
      boolean stuck =
          equals(master())
              && info != null
              && !info.isMaster()
              && world.now() - unchangedSince > settings.downAfterMillis + 20_000;
      return stuck || world.now() - pongAt > settings.downAfterMillis + 1_000;
    }

    boolean saysDown() {
      return world.now() - saidDownAt < 5_000;
    }

    void forget() {
      info = null;
      saidDownAt = 0;
      unchangedSince = world.now();
    }

    void poll() {
      if (link == null && !dialling) {
        dialling = true;
        Wire.dial(StockNode.this, host.address, 3_000, this);
      }
      send(reply -> pongAt = world.now(), "PING");
      if (host instanceof ModelServer) {
        send(reply -> learn(InfoParser.parse(reply).orElseThrow()), "INFO");
      }
    }

    private void learn(ServerInfo next) {
      if (info == null || !Objects.equals(info.upstream(), next.upstream())) {
        unchangedSince = world.now();
      }
      info = next;
      Remote master = master();
      long wait = next.isMaster() ? CORRECTION_WAIT_MILLIS : settings.failoverTimeoutMillis;
      if (!equals(master)
          && !equals(promoted)
          && !configuration.master().equals(next.upstream())
          && !master.isDown()
          && master.info != null
          && master.info.isMaster()
          && world.now() - unchangedSince > wait) {
        repoint();
      }
    }

    void ask(String candidate) {
      if (world.now() - askedAt < (candidate.equals("*") ? 1_000 : 300)) {
        return;
      }
      askedAt = world.now();
      Address master = configuration.master();
      send(
          reply -> {
            List<Reply> items = ((Reply.Array) reply).items();
            saidDownAt = items.get(0).equals(new Reply.Int(1)) ? world.now() : 0;
            String named = ((Reply.Bulk) items.get(1)).text();
            voted = named.equals("*") ? voted : named + " " + ((Reply.Int) items.get(2)).value();
          },
          "SENTINEL",
          "is-master-down-by-addr",
          master.host(),
          Integer.toString(master.port()),
          Long.toString(currentEpoch),
          candidate);
    }

    void repoint() {
      tell(configuration.master().host(), Integer.toString(configuration.master().port()));
    }

    void tell(String first, String second) {
      info = null;
      send(reply -> {}, "SLAVEOF", first, second);
      send(reply -> {}, "CONFIG", "REWRITE");
      send(reply -> {}, "CLIENT", "KILL", "TYPE", "normal");
      send(reply -> {}, "CLIENT", "KILL", "TYPE", "pubsub");
      poll();
    }

    void send(Consumer<Reply> onReply, String... command) {
      if (link != null) {
        link.send(
            List.of(command),
            reply -> {
              if (!(reply instanceof Reply.Lost)) {
                onReply.accept(reply);
              }
            });
      }
    }

    @Override
    public void connected(Link opened) {
      link = opened;
      dialling = false;
      poll();
    }

    @Override
    public void closed(String cause, boolean refused) {
      link = null;
      dialling = false;
    }
  }
}
