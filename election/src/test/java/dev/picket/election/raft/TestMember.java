package dev.picket.election.raft;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.election.SharedLog.Outcome;
import dev.picket.election.SharedLog.Versioned;
import dev.picket.election.raft.store.StateFolder;
import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.net.SystemResolver;
import dev.picket.resp.net.VertxDialer;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A real member behind a real socket. It checks the listener's contract as it goes. */
final class TestMember {
  final String id;
  final Path folder;
  final List<String> lines = new CopyOnWriteArrayList<>();
  final Set<String> operations = ConcurrentHashMap.newKeySet();
  volatile Predicate<String> refuses = operation -> false;
  volatile List<String> auth = List.of();
  volatile int dictatedTimeoutMillis;
  Address address;
  TestPort port;
  RaftMember member;

  private final TestGroup group;
  private final VertxLoop loop;
  private volatile boolean dead;

  TestMember(String id, Path folder, Address address, TestGroup group) {
    this.id = id;
    this.folder = folder;
    this.address = address;
    this.group = group;
    this.loop = group.loop;
  }

  boolean isRunning() {
    return member != null;
  }

  TestMember start() throws IOException {
    awaitUnlocked();
    dead = false;
    VertxDialer dialer =
        new VertxDialer(loop, new SystemResolver(loop)).from(InetAddress.getByName(address.host()));
    RaftMember started = new RaftMember(folder, id, loop, loop, this::log, dialer, () -> auth);
    member = started;
    onLoop(
        () -> {
          started.listen(new Mirror(started));
          started.smallestDownAfter(group.downAfterMillis);
          started.start();
          return null;
        });
    port =
        new TestPort(
            address,
            arguments -> {
              String operation = Text.of(arguments.get(1));
              operations.add(operation);
              if (refuses.test(operation)) {
                return TestPort.refusal("ERR refused by the test");
              }
              if (operation.equals("APPEND")) {
                dictatedTimeoutMillis = ByteBuffer.wrap(arguments.get(2)).getInt();
              }
              return command(started, arguments);
            });
    address = port.address();
    return this;
  }

  /** Stops without a hand-over: nothing reaches this member, and nothing that it sends arrives. */
  void crash() throws IOException {
    dead = true;
    port.close();
    RaftMember crashed = member;
    member = null;
    List<TestPort> others = group.ports();
    List<TestPort> newlyCut = others.stream().filter(p -> p.cutFrom.add(address.host())).toList();
    this.<Void>await(done -> crashed.close(() -> done.accept(null)));
    newlyCut.forEach(other -> other.cutFrom.remove(address.host()));
  }

  void stop() throws IOException {
    RaftMember stopped = member;
    member = null;
    this.<Void>await(done -> stopped.close(() -> done.accept(null)));
    port.close();
  }

  void awaitUnlocked() {
    TestGroup.eventually().ignoreExceptions().untilAsserted(() -> StateFolder.open(folder).close());
  }

  /** The log of a former seat is deleted in the background, and may be there for a while. */
  Path awaitOnlyLog() {
    Callable<List<Path>> logs =
        () -> {
          try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.getFileName().toString().startsWith("log-")).toList();
          }
        };
    return TestGroup.eventually().until(logs, found -> found.size() == 1).get(0);
  }

  void hear(List<TestMember> peers) {
    Map<String, Address> addresses = new HashMap<>();
    peers.stream().filter(peer -> !peer.id.equals(id)).forEach(p -> addresses.put(p.id, p.address));
    RaftMember running = member;
    loop.execute(() -> running.peersChanged(addresses));
  }

  void setDownAfter(long millis) {
    loop.execute(() -> member.smallestDownAfter(millis));
  }

  void setQuorum(int quorum) {
    loop.execute(() -> member.setLimits(quorum, 0));
  }

  GroupView view() {
    return onLoop(member::view);
  }

  Map<String, Versioned> records() {
    return onLoop(member::records);
  }

  String info(String field) {
    return onLoop(member::info).get(field);
  }

  CompletableFuture<Outcome> propose(String key, long expected, String value) {
    RaftMember running = member;
    CompletableFuture<Outcome> result = new CompletableFuture<>();
    if (value == null) {
      group.noteDeletion(key, expected);
    }
    loop.execute(
        () ->
            running.compareAndSet(
                key,
                expected,
                value,
                outcome -> {
                  assertThat(result.complete(outcome)).as("the first callback").isTrue();
                  if (outcome instanceof Outcome.Committed committed && value != null) {
                    group.checkShown(key, committed.version(), running.records().get(key));
                  }
                }));
    return result.orTimeout(10, TimeUnit.SECONDS);
  }

  /** Writes a value whatever is there, trying again across elections. */
  void put(String key, String value) {
    TestGroup.eventually()
        .until(
            () -> {
              Versioned present = records().get(key);
              long expected = present == null ? SharedLog.ABSENT : present.version();
              return propose(key, expected, value).join() instanceof Outcome.Committed;
            });
  }

  void awaitValue(String key, String value) {
    TestGroup.eventually()
        .until(() -> records().get(key), record -> record != null && record.value().equals(value));
  }

  void awaitLine(String part) {
    TestGroup.eventually().until(() -> lines.stream().anyMatch(line -> line.contains(part)));
  }

  BinaryReply command(List<byte[]> arguments) {
    return command(member, arguments);
  }

  private BinaryReply command(RaftMember target, List<byte[]> arguments) {
    return await(reply -> target.handle(arguments, reply));
  }

  <T> T onLoop(Callable<T> task) {
    CompletableFuture<T> result = new CompletableFuture<>();
    loop.execute(
        () -> {
          try {
            result.complete(task.call());
          } catch (Exception e) {
            result.completeExceptionally(e);
          }
        });
    return result.orTimeout(20, TimeUnit.SECONDS).join();
  }

  private <T> T await(Consumer<Consumer<T>> call) {
    CompletableFuture<T> result = new CompletableFuture<>();
    loop.execute(() -> call.accept(result::complete));
    return result.orTimeout(20, TimeUnit.SECONDS).join();
  }

  private void log(Level level, String text) {
    group.note(id + (dead ? " (dead) " : " ") + level + " " + text);
    if (level != Level.DEBUG) {
      lines.add(text);
    }
  }

  /** Rebuilds the records from the notifications alone, so that a missing one shows. */
  private final class Mirror implements SharedLog.Listener {
    private final SharedLog log;
    private final Map<String, Versioned> records = new HashMap<>();
    private final Map<String, Long> newestShown = new HashMap<>();

    Mirror(SharedLog log) {
      this.log = log;
    }

    @Override
    public void recordChanged(String key) {
      Versioned now = log.records().get(key);
      if (now == null) {
        records.remove(key);
        return;
      }
      Versioned before = records.put(key, now);
      if (before != null) {
        assertThat(now.version()).isGreaterThan(before.version());
      }
      long newest = newestShown.merge(log.view().groupId() + key, now.version(), Math::max);
      assertThat(now.version()).as("%s, after it had gone", key).isEqualTo(newest);
      group.checkAgreement(log.view().groupId(), key, now);
    }

    @Override
    public void viewChanged() {
      assertThat(records).isEqualTo(log.records());
      group.checkOneLeader(log.view());
    }
  }

  @Override
  public String toString() {
    return id;
  }
}
