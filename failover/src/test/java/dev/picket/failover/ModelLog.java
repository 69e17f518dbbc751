package dev.picket.failover;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/**
 * What Raft promises, and no more: a commit needs a leader in touch with a majority, members learn
 * late, a deposed leader finds out late, and a proposal that timed out may commit after all.
 */
final class ModelLog {
  private static final long TIMEOUT_MILLIS = 1_500;
  private static final long HEARTBEAT_MILLIS = 100;

  private record Entry(String key, SharedLog.Versioned value) {}

  private final World world;
  private final Invariants invariants;
  private final List<PicketNode> nodes = new ArrayList<>();
  private final Map<PicketNode, Member> members = new LinkedHashMap<>();
  private final List<Entry> entries = new ArrayList<>();
  private final Map<String, SharedLog.Versioned> committed = new HashMap<>();
  private final Set<String> voters = new TreeSet<>();
  private PicketNode leader;
  private int leaderLife;
  private long term;
  private long electionAt;
  boolean comparesVersions = true;
  double slowCommitChance = 0.005;

  ModelLog(World world, Invariants invariants) {
    this.world = world;
    this.invariants = invariants;
    heartbeat();
  }

  void enrol(PicketNode node) {
    nodes.add(node);
    voters.add(node.id);
  }

  /** The view of a process that has just started, and knows nothing yet. */
  SharedLog open(PicketNode node) {
    Member member = new Member(node);
    members.put(node, member);
    return member;
  }

  PicketNode leader() {
    return leader;
  }

  void depose() {
    leader = null;
    electionAt = world.now() + 150 + world.random.nextInt(600);
  }

  boolean hasUnfinishedAttempt() {
    return committed.entrySet().stream()
        .filter(one -> isMasterKey(one.getKey()))
        .anyMatch(one -> RecordFormat.read(one.getValue().value()).orElseThrow().attempt() != null);
  }

  private static boolean isMasterKey(String key) {
    return key.startsWith("master/");
  }

  int recordCount() {
    return committed.size();
  }

  long recordBytes() {
    return committed.values().stream().mapToLong(record -> record.value().length()).sum();
  }

  private boolean hasMajority(PicketNode node) {
    long inTouch =
        nodes.stream().filter(other -> other.isRunning() && world.connected(node, other)).count();
    return node.isRunning() && inTouch > nodes.size() / 2;
  }

  private boolean leads(PicketNode node) {
    return node != null && node.equals(leader) && node.life() == leaderLife && hasMajority(node);
  }

  private void heartbeat() {
    world.after(HEARTBEAT_MILLIS, this::heartbeat);
    if (leader != null && !leads(leader)) {
      depose();
    }
    List<PicketNode> able = nodes.stream().filter(this::hasMajority).toList();
    if (leader == null && world.now() >= electionAt && !able.isEmpty()) {
      leader = world.pick(able);
      leaderLife = leader.life();
      term++;
      world.note(leader, "LEADS");
    }
    replicate();
    members.values().forEach(member -> member.node.run(member.life, member::checkLeader));
  }

  private void replicate() {
    PicketNode from = leader;
    int upTo = entries.size();
    long ofTerm = term;
    for (Member member : members.values()) {
      if (from != null && member.node.isRunning() && world.passes(from, member.node)) {
        member.later(1 + world.latency(from, member.node), () -> member.hear(from, ofTerm, upTo));
      }
    }
  }

  private final class Member implements SharedLog {
    private final PicketNode node;
    private final int life;
    private final Map<String, Versioned> records = new HashMap<>();
    private SharedLog.Listener listener;
    private int applied;
    private PicketNode believedLeader;
    private long believedTerm;
    private long heardAt;

    Member(PicketNode node) {
      this.node = node;
      this.life = node.life();
    }

    void later(long millis, Runnable task) {
      world.after(millis, () -> node.run(life, task));
    }

    void hear(PicketNode from, long ofTerm, int upTo) {
      apply(upTo);
      if (ofTerm >= believedTerm) {
        heardAt = world.now();
        believedTerm = ofTerm;
        believe(from);
      }
    }

    private void apply(int upTo) {
      Set<String> changed = new TreeSet<>();
      for (; applied < upTo; applied++) {
        Entry entry = entries.get(applied);
        records.compute(entry.key(), (key, old) -> entry.value());
        changed.add(entry.key());
      }
      changed.forEach(listener::recordChanged);
    }

    void checkLeader() {
      if (world.now() - heardAt > 5 * HEARTBEAT_MILLIS) {
        believe(null);
      }
    }

    private void believe(PicketNode next) {
      if (!Objects.equals(next, believedLeader)) {
        believedLeader = next;
        listener.viewChanged();
      }
    }

    @Override
    public GroupView view() {
      return new GroupView(
          "group",
          node.equals(believedLeader) ? GroupView.Role.LEADER : GroupView.Role.FOLLOWER,
          believedTerm,
          voters,
          Optional.ofNullable(believedLeader).map(one -> one.id));
    }

    @Override
    public Map<String, Versioned> records() {
      return records;
    }

    @Override
    public void listen(SharedLog.Listener next) {
      listener = next;
    }

    @Override
    public void compareAndSet(String key, long expected, String value, Consumer<Outcome> done) {
      boolean[] answered = {false};
      Consumer<Outcome> once =
          outcome -> {
            if (!answered[0]) {
              answered[0] = true;
              done.accept(outcome);
            }
          };
      PicketNode target = believedLeader;
      later(target == null ? 0 : TIMEOUT_MILLIS, () -> once.accept(new Outcome.Unknown("none")));
      if (target == null || !world.passes(node, target)) {
        return;
      }
      invariants.proposed(node, isMasterKey(key) ? value : null);
      long delay =
          world.chance(slowCommitChance)
              ? world.random.nextInt(3_000)
              : 2 + world.random.nextInt(4);
      boolean outlivesLeader = world.chance(0.3);
      world.after(
          delay + world.latency(node, target),
          () -> {
            if (leads(target) || (outlivesLeader && leads(leader))) {
              Outcome outcome = commit(key, expected, value);
              int upTo = entries.size();
              if (leads(target) && world.passes(target, node)) {
                later(
                    world.latency(target, node),
                    () -> {
                      apply(upTo);
                      once.accept(outcome);
                    });
              }
              invariants.step();
            }
          });
    }

    private Outcome commit(String key, long expected, String value) {
      Versioned current = committed.get(key);
      if (comparesVersions && expected != (current == null ? ABSENT : current.version())) {
        return new Outcome.Conflict();
      }
      long version = entries.size() + 1L;
      Versioned next = value == null ? null : new Versioned(version, value);
      entries.add(new Entry(key, next));
      committed.compute(key, (same, old) -> next);
      replicate();
      if (value != null && isMasterKey(key)) {
        invariants.committed(node, RecordFormat.read(value).orElseThrow());
      }
      return new Outcome.Committed(version);
    }
  }
}
