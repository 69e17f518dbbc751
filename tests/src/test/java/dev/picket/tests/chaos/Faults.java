package dev.picket.tests.chaos;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.raft.Members;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import redis.clients.jedis.exceptions.JedisDataException;

/**
 * Breaks a settled fleet at random, and repairs it.
 *
 * <p>Each round harms at most one data server, so a write that two servers confirmed is still held
 * by one, and the failover reads both that are left. Sentinels are harmed in any number, before or
 * during that fault. The one exception is a master that restarts empty before it is missed: only
 * sentinels that saw it before and after can tell, so they are left alone in that round.
 *
 * <p>Sentinels are also replaced, with a new id, a new address or an empty disk in any combination.
 * At least one keeps its disk, since nothing else remembers the epoch.
 */
final class Faults {
  private final Fleet fleet;
  private final Group group;
  private final List<Sentinel> sentinels;
  private final Members members;
  private final EpochWatch epochs;
  private final Random random;

  /** Whom a sentinel that is replaced in this round is pointed at; null if none may be. */
  private Server template;

  Faults(Fleet fleet, Group group, Members members, EpochWatch epochs, Random random) {
    this.fleet = fleet;
    this.group = group;
    this.sentinels = members.all();
    this.members = members;
    this.epochs = epochs;
    this.random = random;
  }

  void round(Server master, Sentinel leader) {
    Server replica = pick(group.servers().stream().filter(s -> !s.equals(master)).toList());
    template = master;
    switch (random.nextInt(12)) {
      case 0 -> restartEmpty(master);
      case 1, 2 -> crash(master, leader);
      case 3 -> overlap(leader, () -> kill(replica));
      case 4 -> overlap(leader, () -> freeze(master));
      case 5 -> overlap(leader, () -> freeze(replica));
      case 6 -> overlap(leader, () -> cut(master, sentinels));
      case 7 -> overlap(leader, () -> cut(master, othersThan(master)));
      case 8 -> overlap(leader, () -> cutAtRandom(random.nextBoolean() ? master : replica));
      case 9, 10 -> replaceAndCrash(master);
      default -> switchOver(leader);
    }
  }

  /** Runs a fault beside one of the sentinels, and begins and ends the two in a random order. */
  private void overlap(Sentinel leader, Supplier<Runnable> fault) {
    List<Runnable> repairs = new ArrayList<>();
    for (Supplier<Runnable> next : shuffled(List.of(fault, () -> harmSentinels(leader)))) {
      repairs.add(next.get());
      pause(1500);
    }
    for (Runnable repair : shuffled(repairs)) {
      pause(2000);
      repair.run();
    }
  }

  /** The master dies while the group is still taking the successors in. */
  private void replaceAndCrash(Server master) {
    List<Sentinel> successors =
        shuffled(sentinels).stream()
            .limit(1 + random.nextInt(2))
            .map(old -> replace(old, master))
            .toList();
    for (Sentinel successor : successors) {
      pause(3000);
      repair("start " + successor, successor::start).run();
    }
    for (Sentinel successor : successors) {
      Wait.until(successor + " knows the replicas", () -> successor.replicas(group).size() == 2);
    }
    pause(3000);
    kill(master);
    restartAfterFailover(master);
  }

  private Sentinel replace(Sentinel old, Server master) {
    int bits = 1 + random.nextInt(7);
    Members.Change change =
        random.nextInt(4) == 0
            ? Members.Change.WIPED
            : new Members.Change((bits & 1) != 0, (bits & 2) != 0, (bits & 4) != 0);
    Sentinel successor = members.replace(old, change, master);
    say("replace " + old + " by " + successor + ": " + change);
    if (change.emptyDisk()) {
      epochs.startOver(successor);
    }
    return successor;
  }

  private void crash(Server master, Sentinel leader) {
    // A newcomer that knows only a dead master would find nobody.
    template = null;
    overlap(
        leader,
        () -> {
          kill(master);
          return () -> {};
        });
    restartAfterFailover(master);
  }

  private void restartAfterFailover(Server master) {
    fleet.awaitFailover(group, master);
    say("start " + master);
    master.start();
  }

  private void restartEmpty(Server master) {
    say("restart " + master + " empty");
    master.killAndLoseData();
    // How long its replicas keep their data. Losing this race is a stated limit, not a fault.
    master.config("repl-diskless-sync yes", "repl-diskless-sync-delay 30");
    master.start();
    fleet.awaitFailover(group, master);
    master.call("CONFIG", "SET", "repl-diskless-sync", "no");
    master.call("CONFIG", "REWRITE");
  }

  private void switchOver(Sentinel leader) {
    Sentinel asked = pick(sentinels);
    say("switch over through " + asked);
    try {
      asked.call("SENTINEL", "FAILOVER", group.name(), "COORDINATED");
    } catch (JedisDataException refusal) {
      assertThat(refusal).hasMessageStartingWith("INPROG");
    }
    pause(40);
    Runnable repair = harmSentinels(leader);
    pause(3000);
    repair.run();
  }

  private Runnable harmSentinels(Sentinel leader) {
    List<Sentinel> victims =
        switch (random.nextInt(8)) {
          case 0, 1 -> List.of();
          case 2, 3, 4 -> List.of(leader);
          case 5 -> List.of(pick(sentinels));
          case 6 -> shuffled(sentinels).subList(0, 2);
          default -> List.copyOf(sentinels);
        };
    List<Runnable> repairs = victims.stream().map(this::harm).toList();
    return () -> repairs.forEach(Runnable::run);
  }

  private Runnable harm(Sentinel sentinel) {
    if (template != null && random.nextInt(3) == 0) {
      Sentinel successor = replace(sentinel, template);
      template = null;
      return repair("start " + successor, successor::start);
    }
    return switch (random.nextInt(5)) {
      case 0 -> kill(sentinel);
      case 1 -> terminate(sentinel);
      case 2 -> freeze(sentinel);
      case 3 -> cut(sentinel, sentinels.stream().filter(s -> !s.equals(sentinel)).toList());
      default -> cut(sentinel, othersThan(sentinel));
    };
  }

  private Runnable kill(Node node) {
    say("kill " + node);
    if (node instanceof Server server) {
      server.killAndLoseData();
    } else {
      node.kill();
    }
    return repair("start " + node, node::start);
  }

  private Runnable terminate(Sentinel sentinel) {
    say("terminate " + sentinel);
    assertThat(sentinel.terminate()).as("exit code of " + sentinel).isZero();
    return repair("start " + sentinel, sentinel::start);
  }

  private Runnable freeze(Node node) {
    say("freeze " + node);
    node.freeze();
    return repair("resume " + node, node::resume);
  }

  private Runnable cutAtRandom(Server server) {
    List<Node> others = shuffled(othersThan(server));
    return cut(server, others.subList(0, 1 + random.nextInt(others.size())));
  }

  private Runnable cut(Node node, List<? extends Node> from) {
    say("cut " + node + " from " + from);
    // The list of sentinels changes when one is replaced, and its address is used again later.
    List<Node> cutOff = List.copyOf(from);
    fleet.cut(List.of(node), cutOff);
    return repair("heal " + node, () -> cutOff.forEach(other -> fleet.heal(node, other)));
  }

  private static Runnable repair(String description, Runnable action) {
    return () -> {
      say(description);
      action.run();
    };
  }

  private List<Node> othersThan(Node node) {
    return Stream.<Node>concat(group.servers().stream(), sentinels.stream())
        .filter(other -> !other.equals(node))
        .toList();
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private <T> List<T> shuffled(List<T> items) {
    List<T> copy = new ArrayList<>(items);
    Collections.shuffle(copy, random);
    return copy;
  }

  private void pause(int mostMillis) {
    int millis = random.nextInt(mostMillis);
    Io.run(() -> Thread.sleep(millis));
  }

  /** With the time of day, to be read beside the logs. */
  static void say(String what) {
    System.out.printf("chaos %1$tT.%1$tL %2$s%n", LocalTime.now(ZoneId.systemDefault()), what);
  }
}
