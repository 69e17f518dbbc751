package dev.picket.store.aof;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.resp.codec.RespWriter;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.rdb.RdbReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a start would load if the process ended after each step, or in the middle of one. */
class AofFilesTest {
  @TempDir Path dir;
  private Path parts;
  private AofFolder folder;
  private AofFiles files;
  private AofReader.TornTail torn;

  @BeforeEach
  void open() {
    parts = dir.resolve("parts");
    folder = new AofFolder(dir, "parts", "a f");
    files = new AofFiles(folder);
  }

  @AfterEach
  void close() {
    files.close();
  }

  @Test
  void aRewriteKeepsEveryWriteAtEveryStep() throws IOException {
    create("base", "one");
    files.beginListedIncrement();
    assertThat(load()).containsExactly("base", "one");
    files.append(command("two"));
    folder.draftBase(out -> out.write(command("base+one")));
    assertThat(load()).containsExactly("base", "one", "two");

    files.adoptRewrite(false);
    files.append(command("three"));

    assertThat(load()).containsExactly("base+one", "two", "three");
    assertThat(parts.toFile().list())
        .containsExactlyInAnyOrder("a f.manifest", "a f.2.base.aof", "a f.2.incr.aof");
  }

  @Test
  void aFreshStartNeverMixesWithTheOldFiles() throws IOException {
    create("old", "one");
    files.beginUnlistedIncrement();
    files.append(command("two"));
    folder.draftBase(out -> out.write(command("new")));
    assertThat(load()).containsExactly("old", "one");

    files.adoptRewrite(false);

    assertThat(load()).containsExactly("new", "two");
  }

  @Test
  void aRewriteThatCannotWriteItsManifestLeavesTheAofWorking() throws IOException {
    create("base", "one");
    files.beginListedIncrement();
    folder.draftBase(out -> out.write(command("base+one")));
    Files.createDirectories(folder.draft("manifest").resolve("in the way"));

    assertThatThrownBy(() -> files.adoptRewrite(false)).isInstanceOf(IOException.class);
    files.discardRewrite();
    assertThatThrownBy(files::beginListedIncrement).isInstanceOf(IOException.class);
    files.append(command("two"));

    assertThat(load()).containsExactly("base", "one", "two");
  }

  @Test
  void aFileThatACrashLeftUnlistedIsNotOverwritten() throws IOException {
    create("base", "one");
    Path stray = Files.write(parts.resolve("a f.2.incr.aof"), command("stray"));

    files.beginListedIncrement();
    files.append(command("two"));

    assertThat(load()).containsExactly("base", "one", "two");
    assertThat(stray).hasBinaryContent(command("stray"));
  }

  @Test
  void partsWithoutAManifestStopTheLoadUnlessTheFirstRewriteWasCutShort() throws IOException {
    create("base", "one");
    Files.move(parts.resolve("a f.manifest"), folder.draft("manifest"));
    assertThat(new AofReader(folder).exists()).isFalse();

    Files.delete(folder.draft("manifest"));
    assertThatThrownBy(this::load).hasMessageContaining("it is missing, but files of its AOF");
  }

  @Test
  void anUpgradeThatWasCutShortIsFinished() throws IOException {
    Files.write(dir.resolve("a f"), command("old"));
    Files.createDirectory(parts);
    Files.writeString(parts.resolve("a f.manifest"), "file \"a f\" seq 1 type b\n");
    assertThat(load()).containsExactly("old");

    files.resume();
    files.append(command("new"));

    assertThat(load()).containsExactly("old", "new");
    assertThat(dir.resolve("a f")).doesNotExist();
  }

  @Test
  void onlyTheFileBeingAppendedToMayBeTorn() throws IOException {
    create("base", "one");
    files.append("*1\r".getBytes(UTF_8));
    files.beginListedIncrement();
    assertThat(load()).containsExactly("base", "one");
    assertThat(torn.offset()).isEqualTo(command("one").length);

    files.append(command("two"));
    assertThatThrownBy(this::load)
        .hasMessageContaining("1.incr.aof at offset 13")
        .hasMessageContaining("not the AOF's last file");

    assertThat(AofFiles.cut(torn.file(), torn.offset())).hasContent("*1\r");
    assertThat(load()).containsExactly("base", "one", "two");
  }

  @Test
  void aBadManifestIsRefusedWithItsFault() {
    Map.of(
            "# nothing\n", "offset 0: it lists no files",
            "file a seq 1 type b", "cut short",
            "file ../a seq 1 type b\n", "expected 'file NAME",
            "file a seq 0 type i\n", "expected 'file NAME",
            "file a seq 1 type x\n", "expected 'file NAME",
            "file \"a seq 1 type b\n", "Unbalanced quotes",
            "file a seq 1 type b\nfile b seq 2 type b\n", "offset 20: there are two base files",
            "file a seq 1 type i\nfile a seq 2 type h\n", "listed twice",
            "file a seq 2 type i\nfile b seq 1 type i\n", "out of order")
        .forEach(
            (text, fault) ->
                assertThatThrownBy(() -> Manifest.parse(text.getBytes(UTF_8), "m"))
                    .hasMessageContaining(fault));
  }

  @Test
  void aManifestMayHaveHistoryAndFieldsOfLaterVersions() throws IOException {
    String text = "file h seq 1 type h\nfile i seq 3 type i startoffset 7\ntype b seq 2 file b\n";

    assertThat(Manifest.parse(text.getBytes(UTF_8), "m").inLoadOrder())
        .extracting(Manifest.Part::name)
        .containsExactly("b", "i");
  }

  private void create(String base, String appended) throws IOException {
    files.beginUnlistedIncrement();
    folder.draftBase(out -> out.write(command(base)));
    files.adoptRewrite(false);
    files.append(command(appended));
  }

  private static byte[] command(String name) {
    return new RespWriter().array(1).bulk(name).toByteArray();
  }

  private List<String> load() throws IOException {
    List<String> names = new ArrayList<>();
    torn =
        new AofReader(folder)
            .read(
                new RdbReader(1, true, CompactLimits.DEFAULT, (offset, size) -> {}),
                new AofReader.Target() {
                  @Override
                  public void command(byte[][] words, long offset) {
                    names.add(new String(words[0], UTF_8));
                  }
                });
    return names;
  }
}
