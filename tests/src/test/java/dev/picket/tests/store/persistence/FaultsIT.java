package dev.picket.tests.store.persistence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.Jedis;

/** Damaged files, slow loads and full disks. */
class FaultsIT {
  private static final int ROOM_BYTES = 1 << 20;

  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void aFileThatIsNotLoadedIsNeverOverwritten() throws IOException {
    Server server = fleet.server();
    server.start();
    Data.fill(server, "a");
    server.call("XADD", "events", "*", "f", "v");
    server.call("SAVE");
    Path file = server.dir().resolve("dump.rdb");
    byte[] withStream = Files.readAllBytes(file);
    server.call("DEL", "events");
    server.call("SAVE");
    byte[] sound = Files.readAllBytes(file);
    server.kill();
    server.runAs(Server.Kind.STORE);
    server.config("save 1 0", "key-load-delay 100000000");

    for (String appendOnly : List.of("no", "yes")) {
      server.config("appendonly " + appendOnly);
      server.launch();
      Wait.until("it is loading", () -> server.info().get("loading").equals("1"));
      assertThatThrownBy(() -> server.call("GET", "a")).hasMessageStartingWith("LOADING ");
      String other = appendOnly.equals("no") ? "yes" : "no";
      assertThatThrownBy(() -> server.call("CONFIG", "SET", "appendonly", other))
          .hasMessageContaining("load");
      assertThat(server.terminate()).isZero();
      assertThat(file).hasBinaryContent(sound);
    }

    Files.write(file, withStream);
    server.config("key-load-delay 0", "appendonly yes");
    assertRefusesToStart(server, "dump.rdb at offset ", "the key 'events' is a stream");
    assertThat(file).hasBinaryContent(withStream);
    assertThat(server.dir().resolve("appendonlydir")).doesNotExist();
  }

  @Test
  void anotherStoresAofIsNeverReplaced() {
    Server owner = fleet.store();
    owner.config("appendonly yes");
    owner.start();
    owner.call("SET", "key", "kept");
    Server intruder = fleet.store();
    intruder.config("dir " + owner.dir());
    intruder.start();

    intruder.call("BGREWRITEAOF");
    Wait.until("the rewrite fails", () -> intruder.log().contains("Another process is appending"));

    owner.restart();
    try (Jedis jedis = owner.connect()) {
      assertThat(jedis.get("key")).isEqualTo("kept");
    }
  }

  @Test
  void aTornTailIsCutAndOtherDamageStopsTheStart() throws IOException {
    Server server = fleet.server();
    server.config("appendonly yes");
    server.start();
    server.call("SET", "kept", 1);
    server.kill();
    server.runAs(Server.Kind.STORE);
    Path file = server.dir().resolve("appendonlydir/appendonly.aof.1.incr.aof");
    String whole = Files.readString(file);
    String torn = "*1\r\n$5\r\nMULTI\r\n*2\r\n$3\r\nDEL\r\n$4\r\nkept\r\n*1\r\n$4\r\nEX";
    String place = file.getFileName() + " at offset " + whole.length();

    Files.writeString(file, whole + "*1\r\n$7\r\nUNKNOWN\r\n" + torn);
    assertRefusesToStart(server, place, "unknown command 'UNKNOWN'");
    assertThat(Files.readString(file)).endsWith(torn);

    Files.writeString(file, whole + torn);
    server.config("aof-load-truncated no");
    assertRefusesToStart(server, "aof-load-truncated is no");
    assertThat(Files.readString(file)).isEqualTo(whole + torn);

    server.config("aof-load-truncated yes");
    server.start();
    assertThat(server.log()).contains("Truncated the AOF");
    assertThat(Files.readString(Path.of(file + ".cut-" + whole.length()))).isEqualTo(torn);
    assertThat(server.call("INCR", "kept")).isEqualTo(2L);
    server.runAs(Server.Kind.REDIS);
    server.restart();
    assertThat(server.call("GET", "kept")).isEqualTo("2");
  }

  private static void assertRefusesToStart(Server server, String... words) {
    server.launch();
    assertThat(server.exitCode()).isOne();
    assertThat(server.log()).contains(words);
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aFullDiskRefusesWritesUntilThereIsRoom() throws IOException {
    Server store = fleet.store();
    store.config("appendonly yes", "appendfsync always", "rdbcompression no");
    store.start();
    store.call("SET", "small", 1);
    store.call("SAVE");
    byte[] saved = Files.readAllBytes(store.dir().resolve("dump.rdb"));

    limitFileSize(store, ROOM_BYTES);
    Jedis patient =
        fleet.closeLater(
            new Jedis(store.realAddress(), store.clientConfig((int) Wait.LIMIT.toMillis())));
    var large =
        CompletableFuture.supplyAsync(() -> patient.set("large", "x".repeat(2 * ROOM_BYTES)));
    Wait.until(
        "the append has failed", () -> store.info().get("aof_last_write_status").equals("err"));
    assertThatThrownBy(() -> store.call("SET", "small", 2))
        .hasMessageStartingWith("MISCONF Errors writing to the AOF file: ");
    assertThat(store.call("GET", "small")).isEqualTo("1");
    assertThat(large).as("the reply to a write that is not in the AOF").isNotDone();
    limitFileSize(store, "unlimited");
    assertThat(large.join()).isEqualTo("OK");

    // A rewrite that fails leaves the AOF working, and a save that fails leaves the old file.
    limitFileSize(store, ROOM_BYTES);
    store.call("BGREWRITEAOF");
    Data.awaitQuietDisk(store);
    assertThat(store.info()).containsEntry("aof_last_bgrewrite_status", "err");
    store.call("INCR", "small");
    assertThatThrownBy(() -> store.call("SAVE")).hasMessageStartingWith("ERR Cannot save");
    assertThat(store.dir().resolve("dump.rdb")).hasBinaryContent(saved);
    store.call("CONFIG", "SET", "save", "900 1");
    assertThatThrownBy(() -> store.call("INCR", "small"))
        .hasMessageStartingWith("MISCONF Redis is configured to save");
    assertThatThrownBy(() -> store.call("SHUTDOWN"))
        .hasMessageContaining("Errors trying to SHUTDOWN");
    store.call("CONFIG", "SET", "stop-writes-on-bgsave-error", "no");
    store.call("INCR", "small");
    store.call("CONFIG", "SET", "stop-writes-on-bgsave-error", "yes");
    limitFileSize(store, "unlimited");
    Wait.until("writes are taken again", () -> store.call("INCR", "small").equals(4L));

    store.runAs(Server.Kind.REDIS);
    store.restart();
    assertThat(store.call("GET", "small")).isEqualTo("4");
    assertThat(store.call("STRLEN", "large")).isEqualTo(2L * ROOM_BYTES);
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void aReplicaKeepsItsFilesThroughAFullSyncAndAFullDisk() {
    Server master = fleet.server();
    Server replica = fleet.store();
    replica.config("appendonly yes");
    replica.javaOptions("-Xmx64m");
    master.start();
    replica.start();
    replica.call("SET", "replaced", 1);
    Data.fill(master, "synced");
    replica.call("REPLICAOF", master.address().getHost(), master.port());
    replica.awaitFollowing(master);
    Data.awaitQuietDisk(replica);
    assertThat(replica.dir().resolve("dump.rdb")).isNotEmptyFile();

    limitFileSize(replica, ROOM_BYTES);
    for (int i = 0; i < 80; i++) {
      master.call("SET", "more in all than its heap holds", i + "x".repeat(ROOM_BYTES));
    }
    master.call("SET", "last", 1);
    Wait.until("it has kept up", () -> replica.call("EXISTS", "last").equals(1L));
    limitFileSize(replica, "unlimited");
    Wait.until("it has recovered", () -> replica.info().get("aof_last_write_status").equals("ok"));
    // Its reply waits until the AOF has all that came before.
    replica.call("REPLICAOF", "NO", "ONE");
    replica.call("DEL", "absent");

    replica.runAs(Server.Kind.REDIS);
    replica.restart();
    assertThat(Data.of(replica)).isEqualTo(Data.of(master));
  }

  /** Writes beyond the limit fail as on a full disk, and it takes no privileges. */
  private void limitFileSize(Server store, Object bytes) {
    var prlimit =
        new ProcessBuilder("prlimit", "--pid", "" + store.pid(), "--fsize=" + bytes + ":");
    assertThat(fleet.run("prlimit", prlimit).exitCode()).isZero();
  }
}
