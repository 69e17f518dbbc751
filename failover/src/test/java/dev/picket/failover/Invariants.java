package dev.picket.failover;

import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Watches the simulated fleet from outside, and throws as soon as a safety rule is broken. */
class Invariants {
  /** A verdict's life, plus a stall just short of TILT. */
  private static final long VERDICT_AGE_MILLIS = 4_500;

  private final World world;
  final List<SentinelNode> sentinels = new ArrayList<>();
  final HistoryChecks history;
  int quorum;

  /** Runs at each commit and role change, so that a fault can strike between two steps. */
  Runnable onStep = () -> {};

  int announcements;
  int takeovers;
  int switchovers;

  private final Map<SentinelNode, Long> shownEpochs = new HashMap<>();
  private final Map<SentinelNode, Long> sawDownAt = new HashMap<>();
  private final Map<SentinelNode, Long> standsIn = new HashMap<>();
  private final Map<String, Set<SentinelNode>> votes = new HashMap<>();
  private final Set<Long> wonEpochs = new HashSet<>();
  private final Set<Long> proposedEpochs = new HashSet<>();
  private final Set<Long> announcedEpochs = new HashSet<>();
  private final Set<PicketNode> askedByOperator = new HashSet<>();
  private final Map<PicketNode, Attempt> turns = new HashMap<>();
  private final Map<PicketNode, Long> committedAt = new HashMap<>();
  private final Map<PicketNode, Map<ModelServer, Reading>> readings = new HashMap<>();
  private final Map<Long, Host> promotions = new HashMap<>();
  private final List<Deposition> depositions = new ArrayList<>();

  /** The data of the master that the log last announced. Null while the log has no say in it. */
  private Writes official = Writes.NONE;

  /** Offsets mean something only under these ids, so no other replica counts as eligible. */
  private List<String> officialIds = List.of();

  private ModelServer officialMaster;
  private boolean officialMasterLostData;
  private int promotedLife;
  private int officialLife;
  private final Map<List<Host>, Integer> lifeSeen = new HashMap<>();

  private record Reading(Writes data, int life, List<String> ids) {}

  /** A replaced master must get no further write confirmed by the replicas that were read. */
  private record Deposition(ModelServer master, Writes kept, Map<ModelServer, Reading> read) {}

  Invariants(World world) {
    this.world = world;
    this.history = new HistoryChecks(world);
    world.afterEachEvent = this::checkEpochs;
  }

  void begin(ModelServer master) {
    officialMaster = master;
  }

  void step() {
    onStep.run();
  }

  private void checkEpochs() {
    for (SentinelNode node : sentinels) {
      if (node instanceof PicketNode picket && node.isRunning()) {
        long epoch = picket.watch().configEpoch();
        Long before = shownEpochs.put(node, epoch);
        world.require(
            before == null || epoch >= before || picket.diskFails,
            () -> node + "'s config epoch went back from " + before + " to " + epoch);
      }
      boolean down =
          node instanceof PicketNode picket
              ? node.isUp() && picket.watch().master().isDown()
              : node.isUp() && ((StockNode) node).seesMasterDown();
      if (down) {
        sawDownAt.put(node, world.now());
      }
    }
  }

  void forgets(PicketNode node) {
    shownEpochs.remove(node);
  }

  void suspects(PicketNode node, Watch watch) {
    sawDownAt.put(node, world.now());
    world.require(!watch.monitor().isTilted(), () -> node + " judged the master in TILT");
  }

  void voted(SentinelNode voter, String candidate, long epoch) {
    if (candidate.equals(voter.id)) {
      standsIn.put(voter, epoch);
    }
    Set<SentinelNode> voters = votes.computeIfAbsent(candidate + epoch, key -> new HashSet<>());
    voters.add(voter);
    if (voters.size() > sentinels.size() / 2) {
      wonEpochs.add(epoch);
    }
  }

  void operatorAsked(PicketNode node) {
    askedByOperator.add(node);
  }

  void proposed(PicketNode driver, String value) {
    Attempt attempt = value == null ? null : RecordFormat.read(value).orElseThrow().attempt();
    if (attempt == null || !attempt.kind().isAutomatic() || !proposedEpochs.add(attempt.epoch())) {
      return;
    }
    long verdicts =
        sawDownAt.values().stream().filter(at -> world.now() - at <= VERDICT_AGE_MILLIS).count();
    world.require(verdicts >= quorum, () -> "a failover began on " + verdicts + " verdicts");
    boolean mixed =
        sentinels.stream().anyMatch(one -> one instanceof StockNode && !driver.hasForgotten(one));
    world.require(
        !mixed || wonEpochs.contains(attempt.epoch()), () -> "a failover began without the vote");
  }

  void committed(PicketNode node, MasterRecord record) {
    Attempt attempt = record.attempt();
    world.note(node, "COMMITS epoch " + record.configEpoch() + " " + brief(attempt));
    history.committed(record);
    committedAt.put(node, world.now());
    if (attempt == null || !attempt.driver().equals(node.id)) {
      return;
    }
    takeovers += attempt.turn() > 0 && !attempt.isSameTurn(turns.get(node)) ? 1 : 0;
    turns.put(node, attempt);
    if (attempt.target() != null) {
      server(attempt.target()).wasEverChosen = true;
    }
    if (attempt.isAnnounced() && announcedEpochs.add(attempt.epoch())) {
      announced(node, attempt, record);
    }
  }

  private static String brief(Attempt attempt) {
    return attempt == null
        ? "idle"
        : attempt.epoch() + "/" + attempt.turn() + " " + attempt.kind() + " " + attempt.phase();
  }

  void sendsRoleChange(PicketNode node, Wire.End end, boolean promotion) {
    Host server = end.other.host;
    ((ModelServer) server).wasEverChosen |= promotion;
    Attempt turn = turns.get(node);
    boolean logged = turn != null && committedAt.get(node) >= end.openedAt;
    if (!promotion || server.address.equals(node.configuration().master())) {
      return;
    }
    long epoch;
    if (logged && turn.phase() == Attempt.Phase.PROMOTING && turn.target().equals(server.address)) {
      epoch = turn.epoch();
    } else {
      epoch = standsIn.getOrDefault(node, -1L);
      official = null;
      depositions.clear();
      if (askedByOperator.contains(node)) {
        return;
      }
      world.require(
          sentinels.stream().anyMatch(StockNode.class::isInstance) && wonEpochs.contains(epoch),
          () -> node + " promoted " + server + " with neither a commit nor a majority's vote");
    }
    if (!logged || turn.kind().isAutomatic()) {
      promotes(epoch, server);
    }
  }

  /** The log has no say in which server is the master until its next announcement. */
  void operatorChangedRoles() {
    official = null;
    depositions.clear();
  }

  void stockPromotes(long epoch) {
    world.require(!promotions.containsKey(epoch), () -> "stock and Picket both won " + epoch);
    official = null;
    depositions.clear();
  }

  private void promotes(long epoch, Host server) {
    Host earlier = promotions.putIfAbsent(epoch, server);
    world.require(
        earlier == null || earlier.equals(server),
        () -> "two promotions in epoch " + epoch + ": " + earlier + " and " + server);
  }

  void read(ModelServer server, Wire.End client) {
    if (client.name.endsWith("-cmd") && world.passes(server, client.other.host)) {
      lifeSeen.put(List.of(client.other.host, server), server.life());
    }
    if (client.name.endsWith("-driver") && client.other.host instanceof PicketNode node) {
      readings
          .computeIfAbsent(node, first -> new HashMap<>())
          .put(server, new Reading(server.data, server.life(), server.ids()));
    }
  }

  private void announced(PicketNode driver, Attempt attempt, MasterRecord record) {
    announcements++;
    ModelServer target = server(attempt.target());
    ModelServer from = server(attempt.from());
    Reading promoted = readings.get(driver).get(target);
    Map<ModelServer, Reading> reached = new HashMap<>();
    for (Address address : record.servers()) {
      boolean ineligible =
          attempt.passedOver().stream()
              .anyMatch(
                  one ->
                      one.replica().equals(address)
                          && one.reason().compareTo(Rejection.CUT_OFF) <= 0);
      boolean judged =
          address.equals(target.address)
              || attempt.passedOver().stream().anyMatch(one -> one.replica().equals(address));
      if (judged && !ineligible) {
        reached.put(server(address), readings.get(driver).get(server(address)));
      }
    }
    // A restart gives the master a new history. Only a driver that saw both sides can rank the two.
    boolean restartMisjudged =
        officialMasterLostData != (attempt.kind() == Attempt.Kind.MASTER_LOST_DATA)
            || (officialLife != promotedLife
                && lifeSeen.getOrDefault(List.of(driver, from), -1) < officialLife);
    boolean accountable =
        official != null
            && from.equals(officialMaster)
            && attempt.kind() != Attempt.Kind.FORCED
            && !restartMisjudged;
    if (accountable && attempt.kind() == Attempt.Kind.SWITCHOVER) {
      switchovers++;
      Reading last = readings.get(driver).get(from);
      boolean restarted = last == null || last.life() != from.life();
      world.require(
          restarted || promoted.data().shared(official) == official.count,
          () -> "a switchover lost " + (official.count - promoted.data().count) + " writes");
    } else if (accountable) {
      reached.forEach(
          (replica, reading) ->
              world.require(
                  Collections.disjoint(reading.ids(), officialIds)
                      || reading.data().shared(official) <= promoted.data().shared(official),
                  () -> "lost writes: " + replica + " held more than the promoted " + target));
      depositions.add(new Deposition(from, promoted.data(), reached));
    }
    depositions.removeIf(deposition -> deposition.master().equals(target));
    officialMaster = target;
    officialIds = promoted.ids();
    promotedLife = promoted.life();
    officialLife = promotedLife;
    officialMasterLostData = target.life() != promoted.life();
    official = officialMasterLostData || !target.isMaster() ? null : target.data;
  }

  private ModelServer server(Address address) {
    return (ModelServer) world.ownerOf(address);
  }

  void written(ModelServer server) {
    if (server.equals(officialMaster) && official != null && !officialMasterLostData) {
      official = server.data;
      officialIds = server.ids();
      officialLife = server.life();
    }
  }

  void restarted(ModelServer server, boolean lostData) {
    officialMasterLostData |= lostData && server.equals(officialMaster);
  }

  /** Once a replica has copied a master that lost data, there are two pasts and neither is safe. */
  void synchronised(ModelServer master) {
    if (master.equals(officialMaster) && officialMasterLostData) {
      official = null;
    }
  }

  void roleChanged(ModelServer server, Wire.End client) {
    boolean unlogged =
        !(client.other.host instanceof PicketNode node)
            || committedAt.getOrDefault(node, 0L) < client.openedAt;
    if (unlogged) {
      // Stock, and any sentinel without a majority, corrects by its own lights after stock's waits.
      depositions.forEach(deposition -> deposition.read().remove(server));
      official = server.equals(officialMaster) ? null : official;
    }
    depositions.removeIf(deposition -> deposition.master().equals(server) && !server.isMaster());
    step();
  }

  void confirmed(ModelServer master, ModelServer replica, int replicaLife, Writes held) {
    for (Deposition deposition : depositions) {
      Reading reading = deposition.read().get(replica);
      if (deposition.master().equals(master) && reading != null && reading.life() == replicaLife) {
        world.require(
            held.count <= reading.data().count || held.shared(deposition.kept()) == held.count,
            () -> "lost writes: " + replica + " confirmed them to the deposed " + master);
      }
    }
  }
}
