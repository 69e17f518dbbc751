package dev.picket.election.raft;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.election.SharedLog.Versioned;
import dev.picket.resp.link.Address;
import dev.picket.resp.net.VertxLoop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.ratis.util.FileUtils;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** The members of one test, each on a loopback address of its own. Prints their logs on failure. */
public final class TestGroup implements BeforeEachCallback, AfterEachCallback {
  private static final AtomicInteger HOSTS = new AtomicInteger();

  VertxLoop loop;
  long downAfterMillis = 1000;

  private final List<TestMember> members = new CopyOnWriteArrayList<>();
  private final Queue<Throwable> failures = new ConcurrentLinkedQueue<>();
  private final Queue<String> notes = new ConcurrentLinkedQueue<>();
  private final Map<String, String> agreed = new HashMap<>();
  private final Map<String, Long> newestVersionToDelete = new ConcurrentHashMap<>();
  private Path root;

  public static ConditionFactory eventually() {
    return Awaitility.await()
        .pollInSameThread()
        .dontCatchUncaughtExceptions()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofSeconds(30));
  }

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    root = Files.createTempDirectory("picket-raft");
    loop = VertxLoop.start(failures::add);
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    for (TestMember member : running()) {
      member.stop();
    }
    members.forEach(TestMember::awaitUnlocked);
    loop.close();
    FileUtils.deleteFully(root);
    if (context.getExecutionException().isPresent()
        || !failures.isEmpty()
        || Boolean.getBoolean("raft.notes")) {
      System.out.println("== " + context.getDisplayName() + "\n" + String.join("\n", notes));
    }
    assertThat(failures).as("failures on the event loop").isEmpty();
  }

  /** An address that no other test uses, so that a port can be given up and taken again. */
  static Address newAddress() {
    int host = HOSTS.getAndIncrement();
    return new Address("127.77." + host / 250 + "." + (1 + host % 250), 0);
  }

  TestMember create(String id) {
    return create(id, newAddress());
  }

  TestMember create(String id, Address address) {
    TestMember member = new TestMember(id, root.resolve(id + "-" + members.size()), address, this);
    members.add(member);
    return member;
  }

  /** Starts members that all know each other, and waits until they are one group. */
  List<TestMember> form(String... ids) throws IOException {
    List<TestMember> formed = new ArrayList<>();
    for (String id : ids) {
      formed.add(create(id).start());
    }
    introduce(formed);
    awaitOneGroup(formed);
    return formed;
  }

  static void introduce(List<TestMember> members) {
    members.stream().filter(TestMember::isRunning).forEach(member -> member.hear(members));
  }

  /** Waits until exactly these are the voters of one group, and returns its leader. */
  static TestMember awaitOneGroup(List<TestMember> members) {
    Set<String> ids = members.stream().map(member -> member.id).collect(toSet());
    String tolerance = Integer.toString((members.size() - 1) / 2);
    eventually()
        .untilAsserted(
            () -> {
              for (TestMember member : members) {
                assertThat(member.view().voters()).as("voters at %s", member).isEqualTo(ids);
                assertThat(member.info("raft_failure_tolerance")).isEqualTo(tolerance);
              }
              assertThat(agreedLeader(members)).isNotNull();
            });
    return awaitLeader(members);
  }

  /** Waits until these members agree that one of them leads. */
  static TestMember awaitLeader(List<TestMember> members) {
    return eventually().until(() -> agreedLeader(members), leader -> leader != null);
  }

  private static TestMember agreedLeader(List<TestMember> members) {
    List<GroupView> views = members.stream().map(TestMember::view).toList();
    if (views.stream().map(view -> view.groupId() + view.leader()).distinct().count() > 1) {
      return null;
    }
    String leader = views.get(0).leader().orElse("");
    return members.stream().filter(member -> member.id.equals(leader)).findAny().orElse(null);
  }

  static List<TestMember> without(List<TestMember> members, TestMember left) {
    return members.stream().filter(member -> !member.equals(left)).toList();
  }

  /** Silently drops all traffic between these members and the rest. */
  void isolate(List<TestMember> side) {
    note("isolating " + side);
    for (TestMember inside : side) {
      for (TestMember outside : running()) {
        if (!side.contains(outside)) {
          inside.port.cutFrom.add(outside.address.host());
          outside.port.cutFrom.add(inside.address.host());
        }
      }
    }
  }

  void heal() {
    note("healing");
    ports().forEach(port -> port.cutFrom.clear());
  }

  List<TestPort> ports() {
    return running().stream().map(member -> member.port).toList();
  }

  private List<TestMember> running() {
    return members.stream().filter(TestMember::isRunning).toList();
  }

  void note(String text) {
    notes.add(loop.nowMillis() + " " + text);
  }

  void noteDeletion(String key, long version) {
    newestVersionToDelete.merge(key, version, Math::max);
  }

  /** A committed write may be missing only if someone has asked to delete it or a later one. */
  void checkShown(String key, long committedVersion, Versioned shown) {
    long version =
        shown == null ? newestVersionToDelete.getOrDefault(key, SharedLog.ABSENT) : shown.version();
    assertThat(version).as("%s, shown as %s", key, shown).isGreaterThanOrEqualTo(committedVersion);
  }

  void checkAgreement(String groupId, String key, Versioned record) {
    checkSame(groupId + " version " + record.version(), key + "=" + record.value());
  }

  void checkOneLeader(GroupView view) {
    view.leader().ifPresent(leader -> checkSame(view.groupId() + " term " + view.term(), leader));
  }

  private void checkSame(String subject, String claim) {
    assertThat(agreed.computeIfAbsent(subject, first -> claim)).as(subject).isEqualTo(claim);
  }
}
