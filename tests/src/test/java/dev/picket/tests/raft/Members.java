package dev.picket.tests.raft;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** The sentinels of one group, with a quorum of two, as they are replaced. */
public final class Members {
  /** A fleet has only so many ports. */
  private static final int VACATED_ADDRESSES_MAX = 20;

  /** What sets a successor apart from the sentinel that it replaces. */
  public record Change(boolean newId, boolean newAddress, boolean emptyDisk) {
    public static final Change EVERYTHING = new Change(true, true, true);
    public static final Change WIPED = new Change(false, false, true);
  }

  private final Fleet fleet;
  private final Group group;
  private final String[] options;
  private final List<Sentinel> current = new CopyOnWriteArrayList<>();
  private final Deque<Sentinel> vacated = new ArrayDeque<>();

  /** Starts them, and waits until they are one group. */
  public Members(Fleet fleet, Group group, int count, String... options) {
    this.fleet = fleet;
    this.group = group;
    this.options = options;
    for (int i = 0; i < count; i++) {
      current.add(fleet.sentinel(PICKET).watch(group, 2, options));
    }
    fleet.start(current);
    awaitWhole();
  }

  /** Follows the replacements. */
  public List<Sentinel> all() {
    return current;
  }

  public Sentinel get(int index) {
    return current.get(index);
  }

  /**
   * Kills a member, and returns its successor, which is not started yet.
   *
   * @param master the one that the file of an empty disk names
   */
  public Sentinel replace(Sentinel old, Change change, Server master) {
    old.kill();
    List<String> saved = linesOf(old).stream().filter(Members::isState).toList();
    Sentinel next = change.newAddress() ? elsewhere(old) : old;
    List<String> lines = new ArrayList<>(linesOf(next));
    lines.removeIf(Members::isState);
    Io.run(() -> Files.write(next.configFile(), lines));
    next.watchAt(master.address(), group, 2, options);
    if (!change.emptyDisk()) {
      Io.run(() -> Files.write(next.configFile(), lines));
    }
    for (String line : saved) {
      if (line.startsWith("sentinel myid") ? !change.newId() : !change.emptyDisk()) {
        next.config(line);
      }
    }
    Io.run(() -> moveOrDeleteRaftFolders(old, change.emptyDisk() ? null : next));
    current.set(current.indexOf(old), next);
    return next;
  }

  private Sentinel elsewhere(Sentinel old) {
    vacated.add(old);
    return vacated.size() > VACATED_ADDRESSES_MAX ? vacated.remove() : fleet.sentinel(PICKET);
  }

  private static List<String> linesOf(Sentinel sentinel) {
    return Io.get(() -> Files.readAllLines(sentinel.configFile()));
  }

  private static boolean isState(String line) {
    return line.matches("(#picket |sentinel (?!announce-)).*");
  }

  private static void moveOrDeleteRaftFolders(Sentinel from, Sentinel to) throws IOException {
    try (var folders = Files.newDirectoryStream(from.dir(), "picket-*")) {
      for (Path folder : folders) {
        if (to != null) {
          Files.move(folder, to.dir().resolve(folder.getFileName()));
        } else {
          try (Stream<Path> files = Files.walk(folder)) {
            files.sorted(Comparator.reverseOrder()).forEach(f -> Io.run(() -> Files.delete(f)));
          }
        }
      }
    }
  }

  public Sentinel awaitWhole() {
    return awaitWhole(fleet, group, current);
  }

  /**
   * Waits until exactly these are the voters and the group's watchers, according to each of them,
   * and returns their leader.
   */
  public static Sentinel awaitWhole(Fleet fleet, Group group, List<Sentinel> members) {
    Wait.eventually(
        () -> {
          List<String> ids = members.stream().map(Sentinel::id).toList();
          assertThat(ids).doesNotHaveDuplicates();
          for (Sentinel member : members) {
            assertThat(member.info())
                .as("INFO of " + member)
                .extractingByKeys("raft_members", "raft_failure_tolerance")
                .containsExactly("" + ids.size(), "" + (ids.size() - 1) / 2);
            Stream<String> peers = member.peers(group).stream().map(peer -> peer.get("runid"));
            assertThat(Stream.concat(peers, Stream.of(member.id())))
                .as("the watchers according to " + member)
                .containsExactlyInAnyOrderElementsOf(ids);
          }
        });
    return fleet.awaitLeader(members);
  }
}
