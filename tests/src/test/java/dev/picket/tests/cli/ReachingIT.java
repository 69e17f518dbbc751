package dev.picket.tests.cli;

import static dev.picket.tests.cli.Run.picket;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Certificates;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** How the commands get to a sentinel or a file, and what they say when they cannot. */
class ReachingIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void whatIsNoPicketIsNamedAsSuch() {
    Sentinel stock = fleet.sentinel(Sentinel.Kind.STOCK);
    assertThat(picket(stock, "status").exits(3).err()).contains("Cannot connect to", "-h and -p");
    Server server = fleet.server();
    server.start();
    stock.config("sentinel monitor m " + server.address().getHost() + " " + server.port() + " 1");
    stock.start();
    for (String command :
        List.of("status", "history", "check", "switchover m", "pause m --for 1s", "resume m")) {
      assertThat(picket(stock, (Object[]) command.split(" ", -1)).exits(3).err())
          .contains("it is a stock sentinel");
    }
    assertThat(picket(server, "watch").exits(3).err()).contains("is not a sentinel");
  }

  @Test
  void passwordsAndCertificatesWorkAsForRedisCli() throws Exception {
    Certificates files = fleet.useTls();
    Sentinel sentinel = fleet.sentinel(Sentinel.Kind.PICKET);
    Path loaded = fleet.dir().resolve("classes");
    sentinel.environment("PICKET_JAVA_OPTS", "-Xlog:class+load:file=" + loaded);
    sentinel.config("requirepass @secret", "user reader on >other +sentinel|history");
    sentinel.loginAs(null, "@secret");
    sentinel.start();
    assertThat(loaded).content().contains("dev.picket.sentinel.Launch").doesNotContain("picocli");

    assertThat(picket(sentinel, "status").exits(3).err()).contains("add --tls");
    assertThat(picket(sentinel, "status", "--tls").exits(3).err()).contains("--cacert");
    assertThat(picket(sentinel, "status", "--cacert", files.authority()).exits(3).err())
        .contains("--cert and --key");
    assertThat(picket(sentinel, "status", "--cacert", "none.crt").exits(2).err())
        .contains("none.crt: No such file");
    List<Object> tls =
        List.of(
            "--tls",
            "--cacert",
            files.authority(),
            "--cert",
            files.certificate(),
            "--key",
            files.key());
    assertThat(secure(sentinel, tls, "history").exits(3).err()).contains("needs a password");
    assertThat(secure(sentinel, tls, "history", "-a", "wrong").exits(3).err())
        .contains("refuses the login")
        .doesNotContain("wrong");
    secure(sentinel, tls, "history", "-a", "@secret").exits(0);
    secure(sentinel, tls, "history").with("REDISCLI_AUTH", "@secret").exits(0);
    secure(sentinel, tls, "history", "--user", "reader", "-a", "other").exits(0);
    assertThat(secure(sentinel, tls, "status", "--user", "reader", "-a", "other").exits(3).err())
        .contains("sentinel|status");
  }

  private static Run secure(Sentinel sentinel, List<Object> tls, Object... words) {
    return picket(sentinel, Stream.concat(Stream.of(words), tls.stream()).toArray());
  }

  @Test
  void aFileCheckListsEveryBadLineAndTouchesNothing() throws Exception {
    Sentinel running = fleet.sentinel(Sentinel.Kind.STOCK);
    running.start();
    Path dir = Files.createDirectory(fleet.dir().resolve("checked"));
    String text =
        """
        port %1$d
        sentinel monitor m 127.0.0.1 6379 1
        sentinel parallel-syncs m many
        no-such-directive \033[2J
        sentinel auth-pass other hunter2
        user bob on >hunter2 +nonsense
        sentinel http 127.0.0.1 %1$d
        logfile none/log
        """
            .formatted(running.port());
    Path file = Files.writeString(dir.resolve("sentinel.conf"), text);

    Program bad = check(file);
    assertThat(bad.exitCode()).as(bad::output).isOne();
    assertThat(bad.output())
        .containsSubsequence(
            "sentinel.conf:3 ",
            "sentinel.conf:4 ",
            "sentinel.conf:5 ",
            "sentinel.conf:6 ",
            "[missing-folder]",
            "[quorum-of-one]",
            "[no-password]",
            "Errors: 5")
        .doesNotContain("hunter2", "\033");

    String good =
        text.replaceAll("(?m)^(sentinel parallel|no-such|sentinel auth|logfile).*\n", "")
            .replace("+nonsense", "+sentinel|pause");
    Program valid = check(Files.writeString(file, good));
    assertThat(valid.exitCode()).as(valid::output).isZero();
    assertThat(file).hasContent(good);
    try (var files = Files.list(dir)) {
      assertThat(files).containsExactly(file);
    }
  }

  @Test
  void aFileCheckWarnsOfLinesThatLoadButDoNotWork() throws Exception {
    String text =
        """
        sentinel monitor a,b 127.0.0.1 6379 2
        sentinel webhook http://127.0.0.1/hunter2 format slack
        sentinel webhook http://127.0.0.1/hunter2
        sentinel webhook http://127.0.0.1/hunter2
        """;
    Program program = check(Files.writeString(fleet.dir().resolve("doubtful.conf"), text));
    assertThat(program.exitCode()).as(program::output).isZero();
    assertThat(program.output())
        .contains("[comma-in-name]", "webhook in line 2 ")
        .containsOnlyOnce("[duplicate-webhook]")
        .doesNotContain("hunter2");
  }

  private Program check(Path file) {
    var command = new ProcessBuilder(Fleet.PICKET.toString(), "check", file.toString());
    return fleet.run(command.directory(file.getParent().toFile()));
  }
}
