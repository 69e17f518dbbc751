package dev.picket.tests.protocol;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Sentinel.Kind.STOCK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Sentinel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Passwords and ACLs on a sentinel's own port. */
class AccessIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  private Sentinel start(Sentinel.Kind kind, String... lines) {
    Sentinel sentinel = fleet.sentinel(kind);
    sentinel.config(lines);
    sentinel.start();
    return sentinel;
  }

  private Wire connect(Sentinel sentinel) {
    return fleet.closeLater(new Wire(sentinel));
  }

  @Test
  void strangersGetWhatStockGivesThem() throws IOException {
    Sentinel picket = start(PICKET, "requirepass #secret");
    Sentinel stock = start(STOCK, "requirepass #secret");
    for (String bytes :
        List.of(
            "PING\r\nx\r\nROLE x\r\nSENTINEL MASTERS\r\nHELLO 3\r\nAUTH x\r\nAUTH #secret\r\nROLE\r\n",
            "*11\r\n",
            "*1\r\n$16385\r\n",
            "AUTH #secret\r\n*2\r\n$4\r\nPING\r\n$16385\r\n" + "x".repeat(16385) + "\r\n")) {
      assertThat(Wire.exchange(picket, bytes)).isNotEmpty().isEqualTo(Wire.exchange(stock, bytes));
    }
    assertThat(connect(picket).ask("PICKET 1 x")).startsWith("-NOAUTH");
    assertThat(picket.log()).doesNotContain("secret");
  }

  @Test
  void usersKeepTheirRightsAcrossARewriteAndInStock() throws IOException {
    Sentinel sentinel =
        start(PICKET, "user app on >pw +@all -@dangerous +sentinel|myid (+subscribe &+sdown)");
    assertThat(connect(sentinel).ask("ACL SETUSER late on >pw2 +ping")).isEqualTo("+OK");
    assertThat(sentinel.call("SENTINEL", "FLUSHCONFIG")).isEqualTo("OK");
    sentinel.restart();
    Wire app = connect(sentinel);
    assertThat(app.ask("AUTH app pw")).isEqualTo("+OK");
    assertThat(app.ask("PICKET 1 x")).startsWith("-NOPERM").contains("'picket'");
    assertRights(sentinel);
    sentinel.replaceWith(STOCK);
    assertRights(sentinel);
  }

  private void assertRights(Sentinel sentinel) throws IOException {
    Wire wire = connect(sentinel);
    assertThat(wire.ask("AUTH late pw2")).isEqualTo("+OK");
    assertThat(wire.ask("AUTH app pw")).isEqualTo("+OK");
    assertThat(wire.ask("SENTINEL MYID")).hasSize(41);
    assertThat(wire.ask("SENTINEL RESET *")).startsWith("-NOPERM");
    assertThat(wire.ask("SUBSCRIBE +odown")).startsWith("-NOPERM");
    assertThat(wire.ask("SUBSCRIBE +sdown")).isEqualTo("*[$subscribe, $+sdown, :1]");
  }

  @Test
  void anAclFileIsSavedAndLoadedWholeOrNotAtAll() throws IOException {
    Path file = Files.writeString(fleet.dir().resolve("users.acl"), "user app on >pw +@all &*\n");
    Sentinel sentinel = start(PICKET, "aclfile " + file, "requirepass admin");
    Wire admin = connect(sentinel);
    Wire app = connect(sentinel);
    assertThat(admin.ask("PING")).startsWith("-NOAUTH");
    assertThat(admin.ask("AUTH admin")).isEqualTo("+OK");
    assertThat(app.ask("AUTH app pw")).isEqualTo("+OK");
    assertThat(admin.ask("ACL SAVE")).isEqualTo("+OK");
    assertThat(file).content().contains("user app on #", "user default on #").doesNotContain("pw");

    Files.writeString(file, "user other on nopass\nuser broken +nonsense\n");
    assertThat(admin.ask("ACL LOAD")).startsWith("-ERR " + file + ":2: '+nonsense'");
    assertThat(admin.ask("ACL USERS")).isEqualTo("*[$app, $default]");

    Files.writeString(file, "user other on nopass\n");
    assertThat(admin.ask("ACL LOAD")).isEqualTo("+OK");
    assertThat(admin.ask("ACL USERS")).isEqualTo("*[$default, $other]");
    assertThat(app.next()).isEqualTo("closed");
    assertThat(connect(sentinel).ask("PING")).startsWith("-NOAUTH");
  }

  @Test
  void aSubscriberThatLosesItsChannelIsDisconnected() throws IOException {
    Sentinel sentinel = start(PICKET, "user app on nopass +subscribe &a");
    Wire app = connect(sentinel);
    assertThat(app.ask("AUTH app x")).isEqualTo("+OK");
    assertThat(app.ask("SUBSCRIBE a")).contains("subscribe");
    sentinel.call("ACL", "SETUSER", "app", "resetchannels");
    assertThat(app.next()).isEqualTo("closed");
  }
}
