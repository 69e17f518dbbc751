package dev.picket.election.raft.membership;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;

/** The real decisions on an ideal Raft: a group has a leader wherever a majority is connected. */
final class ModelFleet {
  private static final long TICK_MILLIS = 250;
  private static final Address SOMEWHERE = new Address("127.0.0.1", 26379);

  final class Node {
    final String id;
    final Attendance attendance = new Attendance();
    boolean cutOff;
    private final Set<String> known = new HashSet<>();
    private Seat seat;
    private Set<MemberId> voters;
    private Optional<MemberId> leader;
    private long ledAt;

    private Node(String id) {
      this.id = id;
      attendance.setLimits(quorum, forgetAfterMillis);
      found();
    }

    private void found() {
      join(new UUID(0, ++serial));
      voters = Set.of(seat.member());
      groups.put(seat.group(), voters);
    }

    private void join(UUID group) {
      seat = new Seat(group, new MemberId(id, Long.toString(++serial)));
      voters = Set.of();
      leader = Optional.empty();
      ledAt = now;
    }

    Position position() {
      return new Position(seat, 1, new Voters(voters, Set.of()), leader);
    }

    private List<Node> side() {
      return nodes.stream().filter(other -> other.cutOff == cutOff).toList();
    }

    private Status status() {
      Map<String, Address> reaches = new HashMap<>();
      side().forEach(other -> reaches.put(other.id, SOMEWHERE));
      return new Status(id, Optional.of(position()), 1000, reaches, quorum);
    }

    private Optional<Step> decide() {
      Map<String, Sighting> peers = new LinkedHashMap<>();
      side().forEach(other -> known.add(other.id));
      known.forEach(other -> peers.put(other, new Sighting.Nothing()));
      side().forEach(other -> peers.put(other.id, new Sighting.Picket(other.status())));
      peers.remove(id);
      return attendance.observe(position(), now - ledAt, peers, now).nextStep();
    }
  }

  final List<Node> nodes = new ArrayList<>();
  long now;
  private final Map<UUID, Set<MemberId>> groups = new HashMap<>();
  private final Random random;
  private final int quorum;
  private final long forgetAfterMillis;
  private long serial;

  ModelFleet(Random random, int size, int quorum, long forgetAfterMillis) {
    this.random = random;
    this.quorum = quorum;
    this.forgetAfterMillis = forgetAfterMillis;
    for (int i = 0; i < size; i++) {
      add();
    }
    run(20_000);
    assertWhole();
  }

  void add() {
    add("s" + ++serial);
  }

  void add(String id) {
    nodes.add(new Node(id));
  }

  List<Node> pick(int count) {
    List<Node> shuffled = new ArrayList<>(nodes);
    Collections.shuffle(shuffled, random);
    return shuffled.subList(0, count);
  }

  void run(long millis) {
    run(millis, () -> {});
  }

  void run(long millis, Runnable invariant) {
    for (long end = now + millis; now < end; now += TICK_MILLIS) {
      for (Node node : pick(nodes.size())) {
        elect(node);
        node.decide().ifPresent(step -> take(node, step));
      }
      invariant.run();
    }
  }

  private void elect(Node node) {
    Set<MemberId> voters = groups.get(node.seat.group());
    List<Node> present =
        node.side().stream().filter(n -> voters.contains(n.seat.member())).toList();
    node.leader = Optional.empty();
    if (2 * present.size() > voters.size()) {
      Node leader =
          present.stream().filter(n -> n.position().leads()).findFirst().orElse(present.get(0));
      for (Node follower : present) {
        follower.voters = voters;
        follower.leader = Optional.of(leader.seat.member());
        follower.ledAt = now;
      }
    }
  }

  private void take(Node node, Step step) {
    if (step instanceof Step.Join join) {
      node.join(join.group());
    } else if (step instanceof Step.Found) {
      node.found();
    } else {
      Set<MemberId> voters = new HashSet<>(node.voters);
      if (step instanceof Step.Add add) {
        voters.add(add.member());
      } else if (step instanceof Step.Remove remove) {
        voters.remove(remove.member());
      }
      groups.put(node.seat.group(), Set.copyOf(voters));
      elect(node);
    }
  }

  /** The running sentinels are exactly the voters of one group, which has a leader. */
  void assertWhole() {
    assertVoters(nodes.size());
    assertThat(nodes).allMatch(node -> node.position().isVoter());
  }

  void assertVoters(int count) {
    assertThat(nodes).filteredOn(node -> node.position().leads()).hasSize(1);
    assertThat(nodes).allSatisfy(node -> assertThat(node.voters).hasSize(count));
  }
}
