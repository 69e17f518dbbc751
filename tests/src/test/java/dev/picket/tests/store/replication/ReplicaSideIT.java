package dev.picket.tests.store.replication;

import static dev.picket.tests.store.replication.Line.encode;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A replica whose master is the test, which decides where the bytes stop. */
class ReplicaSideIT {
  private static final String ID = "a".repeat(40);
  private static final String MARK = "b".repeat(40);
  private static final long START = 1000;

  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Server replica;
  private static String snapshot;

  private ServerSocket listener;
  private Line master;

  @BeforeAll
  static void start() {
    replica = fleet.store();
    replica.config("slave-announce-ip replica.example", "slave-announce-port 7");
    replica.start();
    replica.call("SET", "from", "snapshot");
    try (Line line = Line.to(replica)) {
      snapshot = line.syncAs(1);
    }
  }

  @BeforeEach
  void sync() throws IOException {
    listener =
        fleet.closeLater(new ServerSocket(fleet.freePort(), 8, InetAddress.getLoopbackAddress()));
    listener.setSoTimeout((int) Wait.LIMIT.toMillis());
    replica.call("REPLICAOF", "127.0.0.1", listener.getLocalPort());
    accept();
    master.sendRaw(
        "\n+FULLRESYNC " + ID + " " + START + "\r\n\n$" + snapshot.length() + "\r\n" + snapshot);
    awaitAck(START);
  }

  /** Answers the next handshake up to its PSYNC, which it returns. */
  private String accept() {
    return accept("+OK");
  }

  private String accept(String answer) {
    master = fleet.closeLater(new Line(Io.get(listener::accept)));
    for (String option :
        List.of("listening-port 7", "ip-address replica.example", "capa eof capa psync2")) {
      assertThat(master.nextCommand()).isEqualTo("REPLCONF " + option);
      master.sendRaw(answer + "\r\n");
    }
    return master.nextCommand();
  }

  private void awaitAck(long offset) {
    long acknowledged;
    do {
      acknowledged = Long.parseLong(master.nextCommand().replace("REPLCONF ACK ", ""));
    } while (acknowledged < offset);
    assertThat(acknowledged).isEqualTo(offset);
  }

  @Test
  void theOffsetMovesOnlyOverWholeTransactionsAndAChainGetsTheSameBytes() {
    String whole = "SET inline 1\r\n" + encode("REPLCONF GETACK *");
    String transaction = encode("MULTI", "SELECT 3", "INCR n", "EXEC");
    String torn = transaction.substring(0, transaction.length() - 3);
    try (Line chained = Line.to(replica)) {
      assertThat(chained.send("PSYNC " + ID + " " + (START + 1)).next()).isEqualTo("+CONTINUE");
      master.sendRaw(whole + torn);
      long offset = START + whole.length();
      awaitAck(offset);
      Wait.until(
          "all is read",
          () -> replica.infoNumber("slave_read_repl_offset") == offset + torn.length());
      assertThat(replica.infoNumber("slave_repl_offset")).isEqualTo(offset);

      master.close();
      assertThat(accept()).isEqualTo("PSYNC " + ID + " " + (offset + 1));
      String rest = encode("INCR zero") + transaction;
      master.sendRaw("+CONTINUE\r\n" + rest);
      assertThat(chained.take(whole.length() + rest.length())).isEqualTo(whole + rest);
    }
    assertThat(Data.of(replica)).containsOnlyKeys("0/from", "0/inline", "0/zero", "3/n");
  }

  @Test
  void aFrozenReplicaAppliesNothingMoreEvenIfItHasReadIt() {
    replica.call("CLIENT", "PAUSE", "3600000", "WRITE");
    long received = replica.infoNumber("total_net_repl_input_bytes");
    master.send("SET late 1", "REPLCONF GETACK *");
    Wait.until("it is read", () -> replica.infoNumber("total_net_repl_input_bytes") > received);
    replica.call("SLAVEOF", "127.0.0.1", "0");
    replica.call("CLIENT", "UNPAUSE");

    assertThat(master.commands()).isSubsetOf("REPLCONF ACK " + START);
    assertThat(replica.call("GET", "late")).isNull();
    assertThat(replica.info())
        .containsEntry("master_replid", ID)
        .containsEntry("slave_repl_offset", "" + START)
        .containsEntry("master_link_status", "down");
    assertThat(replica.infoNumber("master_link_down_since_seconds")).isNotNegative();
    assertThat(replica.call("ROLE")).isEqualTo(List.of("slave", "127.0.0.1", 0L, "connect", -1L));
    assertThatThrownBy(() -> replica.call("PSYNC", "?", "-1"))
        .hasMessageStartingWith("NOMASTERLINK");
    replica.call("CONFIG", "SET", "slave-serve-stale-data", "no");
    assertThatThrownBy(() -> replica.call("GET", "from")).hasMessageStartingWith("MASTERDOWN");
    replica.call("CONFIG", "SET", "replica-serve-stale-data", "yes");
  }

  @Test
  void anExpiredKeyIsHiddenUntilTheMasterDeletesIt() {
    String set = encode("SET gone soon PXAT 1", "REPLCONF GETACK *");
    master.sendRaw(set);
    awaitAck(START + set.length());
    assertThat(replica.call("GET", "gone")).isNull();
    Wait.throughout(Duration.ofMillis(250), () -> assertThat(replica.call("DBSIZE")).isEqualTo(2L));
    master.send("DEL gone");
    Wait.eventually(() -> assertThat(replica.call("DBSIZE")).isEqualTo(1L));
  }

  @Test
  void aListThatArrivesExpiredServesNoClientThatWaits() {
    replica.call("CONFIG", "SET", "replica-read-only", "no");
    try (Line waiter = Line.to(replica)) {
      waiter.send("BLPOP queue 0");
      Wait.until("it waits", () -> replica.infoNumber("blocked_clients") == 1);
      master.send("MULTI", "RPUSH queue late", "PEXPIREAT queue 1", "EXEC");
      master.send("DEL queue", "RPUSH queue fresh");
      assertThat(waiter.nextCommand()).isEqualTo("queue fresh");
    } finally {
      replica.call("CONFIG", "SET", "replica-read-only", "yes");
    }
  }

  @Test
  void aFailedCommandIsNotAcknowledgedAndTheOldDataStaysUntilASnapshotIsWhole() {
    master.send("MULTI", "SET half 1", "INCR from", "EXEC", "REPLCONF GETACK *");
    assertThat(master.commands()).isSubsetOf("REPLCONF ACK " + START);
    assertThat(accept()).isEqualTo("PSYNC ? -1");

    master.sendRaw(
        "+FULLRESYNC "
            + "c".repeat(40)
            + " 5\r\n$EOF:"
            + MARK
            + "\r\n"
            + snapshot
            + MARK.substring(1));
    Wait.eventually(
        () ->
            assertThat(replica.info())
                .containsEntry("master_sync_read_bytes", "" + (snapshot.length() + 39)));
    assertThat(replica.call("GET", "half")).isEqualTo("1");
    assertThat(replica.info()).containsEntry("master_replid", ID);

    master.sendRaw("b");
    awaitAck(5);
    assertThat(Data.of(replica)).containsOnlyKeys("0/from");
  }

  @Test
  void aRefusedOptionIsLoggedOnceTheMasterAcceptsTheReplica() {
    master.close();
    accept("-NOAUTH who is it");
    master.sendRaw("-NOAUTH who is it\r\n");
    accept("-NOPERM not you");
    master.sendRaw("+CONTINUE\r\n");

    Wait.eventually(
        () ->
            assertThat(replica.log())
                .contains(
                    "REPLCONF listening-port with -NOPERM not you",
                    "REPLCONF ip-address with -NOPERM not you",
                    "REPLCONF capa with -NOPERM not you"));
    assertThat(replica.log()).containsOnlyOnce("-NOAUTH");
  }
}
