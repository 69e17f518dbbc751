package dev.picket.election.raft;

import static dev.picket.election.SharedLog.ABSENT;
import static dev.picket.election.raft.TestGroup.awaitOneGroup;
import static dev.picket.election.raft.TestGroup.eventually;
import static dev.picket.election.raft.TestGroup.introduce;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.SharedLog.Outcome;
import dev.picket.election.SharedLog.Versioned;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random starts, crashes, empty disks and cuts, while every member increments a counter.
 * Throughout, {@link TestGroup} checks that a term has one leader and a version one value. {@code
 * -Draft.seed} repeats a choice of faults and {@code -Draft.rounds} runs more.
 */
@Execution(ExecutionMode.CONCURRENT)
class StressTest {
  private static final int FAULTS = 10;

  @RegisterExtension final TestGroup group = new TestGroup();

  private final List<TestMember> members = new ArrayList<>();
  private final List<CompletableFuture<Outcome>> increments = new ArrayList<>();

  static LongStream seeds() {
    long first = Long.getLong("raft.seed", System.nanoTime());
    return LongStream.range(first, first + Integer.getInteger("raft.rounds", 2));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void noCommitIsLostOrMadeTwiceWhileDisksSurvive(long seed) throws IOException {
    Random random = seeded(seed);
    members.addAll(
        random.nextBoolean() ? group.form("a", "b", "c") : group.form("a", "b", "c", "d", "e"));

    for (int fault = 0; fault < FAULTS; fault++) {
      strike(random);
      incrementFor(random.nextInt(900));
    }
    recover().put("done", "yes");

    List<Outcome> outcomes = increments.stream().map(CompletableFuture::join).toList();
    long committed = outcomes.stream().filter(Outcome.Committed.class::isInstance).count();
    long unknown = outcomes.stream().filter(Outcome.Unknown.class::isInstance).count();
    for (TestMember member : members) {
      member.awaitValue("done", "yes");
      assertThat(Long.parseLong(counterAt(member).value()))
          .isBetween(committed, committed + unknown);
      // A member recovers from these, which would hide the fault that caused them.
      assertThat(member.lines).noneMatch(line -> line.matches(".*(reopening|damaged).*"));
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void oneGroupFormsWhateverHappensOnTheWay(long seed) throws IOException {
    Random random = seeded(seed);
    for (int i = 2 + random.nextInt(4); i > 0; i--) {
      members.add(group.create("m" + i).start());
    }

    for (int fault = 0; fault < FAULTS; fault++) {
      int index = random.nextInt(members.size());
      TestMember chosen = members.get(index);
      switch (random.nextInt(4)) {
        case 0 -> strike(random);
        case 1 -> {
          if (chosen.isRunning()) {
            chosen.crash();
          }
          String id = random.nextBoolean() ? chosen.id : "new" + fault;
          members.set(index, group.create(id, chosen.address).start());
        }
        default -> introduce(someOf(random));
      }
      incrementFor(random.nextInt(random.nextBoolean() ? 40 : 400));
    }
    recover();

    members.forEach(member -> member.put(member.id, "here"));
  }

  private Random seeded(long seed) {
    group.note("seed " + seed);
    return new Random(seed);
  }

  private void strike(Random random) throws IOException {
    TestMember victim = members.get(random.nextInt(members.size()));
    switch (random.nextInt(5)) {
      case 0 -> group.isolate(someOf(random).stream().filter(TestMember::isRunning).toList());
      case 1 -> group.heal();
      case 2 -> startAll();
      default -> {
        group.note("restarting or ending " + victim);
        if (!victim.isRunning()) {
          victim.start();
        } else if (random.nextBoolean()) {
          victim.crash();
        } else {
          victim.stop();
        }
      }
    }
  }

  private List<TestMember> someOf(Random random) {
    List<TestMember> shuffled = new ArrayList<>(members);
    Collections.shuffle(shuffled, random);
    return shuffled.subList(0, 1 + random.nextInt(shuffled.size()));
  }

  private void incrementFor(long millis) {
    long end = group.loop.nowMillis() + millis;
    eventually()
        .until(
            () -> {
              for (TestMember member : members) {
                if (member.isRunning()) {
                  Versioned seen = counterAt(member);
                  String next = Long.toString(Long.parseLong(seen.value()) + 1);
                  increments.add(member.propose("counter", seen.version(), next));
                }
              }
              return group.loop.nowMillis() >= end;
            });
  }

  private static Versioned counterAt(TestMember member) {
    return member.records().getOrDefault("counter", new Versioned(ABSENT, "0"));
  }

  private void startAll() throws IOException {
    for (TestMember member : members) {
      if (!member.isRunning()) {
        member.start();
      }
    }
  }

  private TestMember recover() throws IOException {
    group.heal();
    startAll();
    introduce(members);
    return awaitOneGroup(members);
  }
}
