package dev.picket.tests.sentinel;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Events;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.raft.Members;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;

/** A sentinel's own machine fails it. {@code -Dstall.seconds} makes the stall longer. */
class MachineFaultsIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void withAFullDiskItFollowsAFailoverButCastsNoVoteAndAfterAStallItCatchesUp() throws IOException {
    Group group = fleet.group("mymaster", 1).start();
    Members members = new Members(fleet, group, 3);
    Sentinel victim = members.awaitWhole();
    Events events = victim.events();

    limit(victim, "fsize", "0");
    group.master().kill();
    Server promoted = fleet.awaitFailover(group, group.master());
    awaitFault(victim, "state-file");
    awaitFault(victim, "raft-disk");
    assertThat(askForVote(victim, promoted, 100)).isEqualTo("*");

    limit(victim, "fsize", "unlimited");
    awaitRecovery(victim, "state-file");
    awaitRecovery(victim, "raft-disk");
    members.awaitWhole();
    assertThat(Files.readString(victim.configFile()))
        .contains("127.0.0.1 " + promoted.port() + " 2");

    group.master().start();
    fleet.awaitSettled(group);
    victim.freeze();
    Sentinel awake = fleet.awaitLeader();
    Wait.throughout(
        Duration.ofSeconds(Long.getLong("stall.seconds", 2)), () -> awake.masterOf(group));
    promoted.kill();
    fleet.awaitFailover(group, promoted);
    victim.resume();
    assertThat(fleet.awaitSettled(group)).isEqualTo(group.master());
    events.await("-tilt");
    members.awaitWhole();
    assertThat(askForVote(victim, group.master(), 200)).isEqualTo("e".repeat(40));
  }

  @Test
  void itStartsWithAFolderThatItCannotWriteAndOutlastsALackOfDescriptors() throws IOException {
    Group group = fleet.group("mymaster", 1).start();
    Sentinel sentinel = fleet.watch(group, 1, PICKET).get(0);
    Path folder = sentinel.dir().resolve("picket-" + sentinel.id());
    sentinel.kill();
    // Nothing can be locked or written where a folder is in the way.
    Files.delete(folder.resolve("lock"));
    Path obstacle = Files.createDirectory(folder.resolve("lock"));

    sentinel.start();
    Events events = sentinel.events();
    assertThat(sentinel.masterOf(group)).isEqualTo(group.master());
    Wait.eventually(() -> assertThat(sentinel.info()).containsKey("fault_raft_disk"));
    Files.delete(obstacle);
    awaitRecovery(sentinel, "raft-disk");
    fleet.awaitSettled();

    String usual =
        run("prlimit", "-p", "" + sentinel.pid(), "--nofile", "-o", "SOFT", "--noheadings");
    try (Jedis connected = sentinel.connect()) {
      connected.ping();
      limit(sentinel, "nofile", "3");
      Wait.eventually(() -> assertThat(connected.info("faults")).contains("fault_descriptors:"));
      group.master().kill();
      events.await("+odown", group);
      assertThat(connected.sentinelGetMasterAddrByName(group.name())).isNotEmpty();
    }
    limit(sentinel, "nofile", usual);
    awaitRecovery(sentinel, "descriptors");
    fleet.awaitFailover(group, group.master());
    assertThat(sentinel.log()).doesNotContain("damaged");
  }

  @Test
  void itFailsOverAfterClockJumpsAndWhileTheResolverHangs() throws IOException {
    Group group = fleet.group("mymaster", 1);
    group.replica(0).config("replica-announce-ip replica.test");
    group.start();
    Path hosts = fleet.dir().resolve("hosts");
    String names = "127.0.0.1 master.test replica.test localhost\n";
    Path clock = fleet.dir().resolve("clock");
    replace(hosts, names);
    replace(clock, "+0");
    Sentinel sentinel = fleet.sentinel(PICKET);
    sentinel.config("sentinel resolve-hostnames yes", "sentinel announce-hostnames yes");
    sentinel.watchAt(new HostAndPort("master.test", group.master().port()), group, 1);
    sentinel.environment("PICKET_JAVA_OPTS", "-Djdk.net.hosts.file=" + hosts);
    sentinel.environment("LD_PRELOAD", libfaketime());
    sentinel.environment("FAKETIME_TIMESTAMP_FILE", clock.toString());
    sentinel.environment("FAKETIME_CACHE_DURATION", "1");
    sentinel.environment("FAKETIME_DONT_FAKE_MONOTONIC", "1");
    sentinel.environment("FAKETIME_FORCE_MONOTONIC_FIX", "0");
    fleet.start(List.of(sentinel));
    sentinel.events();

    replace(clock, "+1d");
    assertThat(awaitFault(sentinel, "clock")).contains("jumped ahead by 86");
    replace(clock, "-1d");
    Wait.eventually(() -> assertThat(sentinel.info().get("fault_clock")).contains("back by"));

    // Opening a pipe that nobody writes to blocks.
    Path pipe = fleet.dir().resolve("pipe");
    run("mkfifo", pipe.toString());
    Files.move(
        Files.createLink(fleet.dir().resolve("link"), pipe), hosts, StandardCopyOption.ATOMIC_MOVE);
    assertThat(awaitFault(sentinel, "resolver")).contains(".test");
    group.master().kill();
    fleet.awaitFailover(group, group.master());

    replace(hosts, names);
    Wait.until(
        "no look-up waits for the pipe",
        () -> {
          FileChannel.open(pipe, StandardOpenOption.READ, StandardOpenOption.WRITE).close();
          return !sentinel.info().containsKey(field("resolver"));
        });
    awaitRecovery(sentinel, "resolver");
  }

  /** Waits for both the event and the field of INFO, and returns the event's payload. */
  private static String awaitFault(Sentinel sentinel, String kind) {
    Events events = sentinel.events();
    Wait.eventually(
        () -> assertThat(events.payloads("+machine-fault")).anyMatch(p -> p.startsWith(kind)));
    assertThat(sentinel.info()).containsKey(field(kind));
    return events.payloads("+machine-fault").stream()
        .filter(p -> p.startsWith(kind))
        .toList()
        .get(0);
  }

  private static void awaitRecovery(Sentinel sentinel, String kind) {
    Wait.eventually(
        () -> {
          assertThat(sentinel.events().payloads("-machine-fault")).contains(kind);
          assertThat(sentinel.info()).doesNotContainKey(field(kind));
        });
  }

  private static String field(String kind) {
    return "fault_" + kind.replace('-', '_');
  }

  private static Object askForVote(Sentinel voter, Server master, long epoch) {
    Object reply =
        voter.call(
            "SENTINEL",
            "IS-MASTER-DOWN-BY-ADDR",
            "127.0.0.1",
            master.port(),
            epoch,
            "e".repeat(40));
    return ((List<?>) reply).get(1);
  }

  private void limit(Sentinel sentinel, String resource, String soft) {
    run("prlimit", "-p", "" + sentinel.pid(), "--" + resource + "=" + soft + ":");
  }

  private String run(String... command) {
    Program program = fleet.run(command[0] + "-" + System.nanoTime(), new ProcessBuilder(command));
    assertThat(program.exitCode()).as(program.output()).isZero();
    return program.output().strip();
  }

  private static void replace(Path file, String text) throws IOException {
    Path draft = Files.writeString(file.resolveSibling("draft"), text);
    Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
  }

  private static String libfaketime() throws IOException {
    for (Path root : List.of(Fleet.ROOT.resolve(".tools/debian/usr/lib"), Path.of("/usr/lib"))) {
      if (Files.isDirectory(root)) {
        try (Stream<Path> folders = Files.list(root)) {
          var found =
              folders
                  .map(f -> f.resolve("faketime/libfaketimeMT.so.1"))
                  .filter(Files::exists)
                  .findAny();
          if (found.isPresent()) {
            return found.get().toString();
          }
        }
      }
    }
    throw new AssertionError("libfaketime is missing: run scripts/test --setup");
  }
}
