package dev.picket.election.raft;

import static dev.picket.election.raft.TestGroup.awaitOneGroup;
import static dev.picket.election.raft.TestGroup.eventually;
import static dev.picket.election.raft.TestGroup.introduce;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.election.SharedLog.Versioned;
import dev.picket.election.raft.store.StateFolder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Execution(ExecutionMode.CONCURRENT)
class StorageTest {
  private static final Path FORMAT_1 = Path.of("src/test/resources/format-1");

  private static final String FORMAT_1_GROUP = "01a29744-ab78-987b-f142-29cd490045e5";

  @RegisterExtension final TestGroup group = new TestGroup();

  @Test
  void readsFormat1() throws IOException {
    TestMember member = fromFixture().start();

    member.awaitValue("tail", "only in the log");
    assertThat(member.records())
        .isEqualTo(
            Map.of(
                "head", new Versioned(1, "only in the snapshot: é€"),
                "counter", new Versioned(301, "299"),
                "tail", new Versioned(304, "only in the log")));
    assertThat(member.view().groupId()).isEqualTo(FORMAT_1_GROUP);
  }

  enum Damage {
    SEAT_GONE("seat"),
    SEAT_GARBLED("seat"),
    TERM_GONE("raft-meta"),
    VOTERS_GONE("raft-meta.conf"),
    ENTRIES_GONE("log_.*"),
    ENTRIES_CUT_SHORT("log_inprogress.*"),
    ENTRIES_GARBLED("log_inprogress.*"),
    SNAPSHOT_GONE("snapshot.*"),
    SNAPSHOT_GARBLED("snapshot.*");

    private final String fileName;

    Damage(String fileName) {
      this.fileName = fileName;
    }

    void doTo(Path folder) throws IOException {
      List<Path> victims =
          files(folder).stream()
              .filter(file -> file.getFileName().toString().matches(fileName))
              .toList();
      assertThat(victims).isNotEmpty();
      for (Path victim : victims) {
        if (name().endsWith("GONE")) {
          Files.delete(victim);
        } else if (this == ENTRIES_CUT_SHORT) {
          Files.write(victim, Arrays.copyOf(Files.readAllBytes(victim), 4096));
        } else {
          byte[] bytes = Files.readAllBytes(victim);
          Arrays.fill(bytes, 24, 60, (byte) 'x');
          Files.write(victim, bytes);
        }
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void damageIsReportedAndSetAside(Damage damage) throws IOException {
    TestMember member = fromFixture();
    damage.doTo(member.folder);

    member.start();

    awaitOneGroup(List.of(member));
    assertThat(member.lines).filteredOn(line -> line.contains("lost or damaged")).hasSize(1);
    assertThat(member.records()).isEmpty();
    assertThat(member.view().groupId()).isNotEqualTo(FORMAT_1_GROUP);
    assertThat(files(member.folder.resolve("damaged-1"))).isNotEmpty();
  }

  @Test
  void onlyTheLatestDamagedCopiesAreKept(@TempDir Path root) throws IOException {
    try (StateFolder folder = StateFolder.open(root)) {
      for (int copy = 0; copy < 5; copy++) {
        Files.writeString(root.resolve("seat"), "copy " + copy);
        folder.setAside();
      }
    }

    assertThat(root.resolve("damaged-1/seat")).hasContent("copy 4");
    assertThat(root.resolve("damaged-3/seat")).hasContent("copy 2");
    assertThat(root.resolve("damaged-4")).doesNotExist();
  }

  @Test
  void aCrashInMidMoveLeavesTheFormerSeat() throws IOException {
    TestMember member = fromFixture();
    Path unfinished = Files.createDirectory(member.folder.resolve("log-0123456789abcdef"));

    member.start();

    member.awaitValue("tail", "only in the log");
    assertThat(unfinished).doesNotExist();
  }

  @Test
  void aFolderThatCannotBeUsedIsRefusedWithTheCause(@TempDir Path root) throws IOException {
    StateFolder first = StateFolder.open(root);
    assertThatThrownBy(() -> StateFolder.open(root))
        .hasMessageContainingAll(root.toString(), "locked");
    first.close();

    assertThatThrownBy(() -> StateFolder.open(root.resolve("format")))
        .hasMessageContaining("a file is in the way");

    Files.writeString(root.resolve("format"), "2\n");
    assertThatThrownBy(() -> StateFolder.open(root)).hasMessageContaining("format 2, from a newer");
    assertThat(root.resolve("format")).hasContent("2");
  }

  @Test
  void aLogThatIsDeletedUnderARunningMemberIsReplaced() throws IOException {
    TestMember member = group.form("a").get(0);
    String before = member.view().groupId();

    // In one step, since the member may be writing a file.
    Files.move(member.folder, member.folder.resolveSibling("deleted"));

    // The open file takes writes until it is full.
    eventually()
        .until(
            () -> {
              member.put("key", "x".repeat(50_000));
              return !member.view().groupId().equals(before);
            });
    assertThat(member.folder.resolve("format")).hasContent("1");
  }

  @Test
  void theFolderStaysSmallAndAbsentOrNewMembersCatchUpFromASnapshot() throws IOException {
    List<TestMember> members = new ArrayList<>(group.form("a", "b", "c"));
    TestMember writer = members.get(0);
    TestMember absent = members.get(2);
    writer.put("deleted", "soon");
    absent.awaitValue("deleted", "soon");
    absent.crash();
    writer.put("deleted", null);

    // 9 MB pass through the log, and the snapshot takes several chunks.
    for (int i = 0; i < 560; i++) {
      writer.put("key" + i % 20, i + "x".repeat(16_000));
    }
    absent.start();
    members.add(group.create("d").start());
    introduce(members);

    awaitOneGroup(members);
    writer.put("last", "word");
    for (TestMember member : members) {
      member.awaitValue("last", "word");
      eventually()
          .untilAsserted(
              () -> assertThat(member.records()).hasSize(21).isEqualTo(writer.records()));
      eventually()
          .ignoreException(UncheckedIOException.class) // A segment was purged during the walk.
          .until(
              () ->
                  files(member.folder).stream().mapToLong(file -> file.toFile().length()).sum()
                      < 4 << 20);
    }
    absent.crash();
    absent.start().awaitValue("last", "word");
    assertThat(absent.lines).noneMatch(line -> line.contains("damaged"));
  }

  private TestMember fromFixture() throws IOException {
    TestMember member = group.create("a");
    for (Path file : files(FORMAT_1)) {
      Path copy = member.folder.resolve(FORMAT_1.relativize(file));
      Files.createDirectories(copy.getParent());
      Files.copy(file, copy);
    }
    return member;
  }

  private static List<Path> files(Path folder) throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      return files.filter(Files::isRegularFile).toList();
    }
  }
}
