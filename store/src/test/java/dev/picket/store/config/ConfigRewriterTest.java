package dev.picket.store.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.resp.acl.AccessControl;
import dev.picket.resp.acl.User;
import dev.picket.resp.config.Words;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConfigRewriterTest {
  @TempDir Path dir;

  private Path file() {
    return dir.resolve("store.conf");
  }

  private Loaded load(String text) throws Exception {
    return Loaded.from(Files.writeString(file(), text));
  }

  private Loaded rewrite(Loaded live, AccessControl users) throws Exception {
    new ConfigRewriter(file(), live.settings(), users).write(Loaded.defaults());
    return Loaded.from(file());
  }

  private static String fixture(String name) throws IOException {
    try (InputStream in = ConfigRewriterTest.class.getResourceAsStream("format-1/" + name)) {
      return Text.of(in.readAllBytes());
    }
  }

  private static void assertSame(Loaded saved, Loaded live) {
    live.settings()
        .all()
        .forEach(
            setting ->
                assertThat(saved.get(setting.name())).as(setting.name()).isEqualTo(setting.text()));
  }

  @Test
  void keepsCommentsAndOrderAndChangesOnlyWhatDiffers() throws Exception {
    Loaded live = load(fixture("before.conf")).read("replicaof no one\nmin-replicas-to-ack 1");
    live.set("save", "30 3").set("slave-priority", "7").set("masterauth", "two words\nport 1");
    AccessControl users = live.users();
    users.setUser("app", List.of("%R~shared:*"));
    users.setUser("new", List.of("on", "nopass", "(~a +@read)"));
    users.deleteUser("gone");

    Loaded saved = rewrite(live, users);
    assertThat(file()).hasContent(fixture("after.conf"));
    assertSame(saved, live);
    assertThat(saved.users().configLines()).isEqualTo(users.configLines());
    rewrite(saved, saved.users());
    assertThat(file()).hasContent(fixture("after.conf"));
  }

  @Test
  void overridesWhatAnIncludedFileSaysWithoutWritingToIt() throws Exception {
    String common =
        "replicaof 127.0.0.1 1\nsave 1 1\nmasterauth a\ntimeout 5\nuser gone on nopass +@all\n";
    Path included = Files.writeString(dir.resolve("common.conf"), common);
    Loaded live =
        load("timeout 1\ninclude " + Words.quote(included.toString())).read("replicaof no one");
    live.set("save", "2 2").set("masterauth", "").set("timeout", "0");
    AccessControl users = live.users();
    users.deleteUser("gone");

    Loaded saved = rewrite(live, users);
    assertSame(saved, live);
    assertThat(saved.users().user("gone").map(User::enabled)).contains(false);
    assertThat(included).hasContent(common);
    String once = Files.readString(file());
    rewrite(live, users);
    assertThat(file()).hasContent(once);
  }

  @Test
  void anyTextComesBackAndAddsNoLine() throws Exception {
    long seed = System.nanoTime();
    System.out.println("seed " + seed);
    Random random = new Random(seed);
    byte[] awkward = {
      '\n', '\r', '"', '\'', '\\', '#', ' ', '\t', 0, 'x', (byte) 0xFF, (byte) 0xC3
    };
    Loaded live = load("");
    for (int round = 0; round < 50; round++) {
      byte[] text = new byte[1 + random.nextInt(8)];
      for (int i = 0; i < text.length; i++) {
        text[i] = awkward[random.nextInt(awkward.length)];
      }
      live.set("requirepass", Text.of(text));
      assertSame(rewrite(live, live.users()), live);
      assertThat(Files.readAllLines(file())).hasSize(2);
    }
  }

  @Test
  void leavesAFileAloneThatNoLongerLoads() throws Exception {
    Loaded live = load("timeout 1").set("timeout", "2");
    Files.writeString(file(), "timout 1");
    assertThatThrownBy(() -> rewrite(live, live.users())).hasMessageContaining("Did you mean");
    assertThat(file()).hasContent("timout 1");
  }
}
