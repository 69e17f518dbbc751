package dev.picket.failover;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import dev.picket.failover.FailoverEntry.Cause;
import dev.picket.failover.FailoverEntry.Loss;
import dev.picket.failover.FailoverEntry.Outcome;
import dev.picket.failover.FailoverEntry.Replica;
import dev.picket.resp.link.Address;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HistoryFormatTest {
  private static final Address OLD = new Address("10.0.0.1", 6379);
  private static final Address NEW = new Address("::2", 6380);
  private static final Replica CHOSEN =
      new Replica(NEW, 90, true, "most-data", "it held the most data");

  private static FailoverEntry entry(long epoch, Outcome outcome, List<Replica> replicas) {
    return new FailoverEntry(
        epoch + "-a",
        epoch,
        Cause.MASTER_DOWN,
        outcome,
        OLD,
        NEW,
        "b",
        1,
        false,
        1_700_000_000_000L,
        1_002,
        4,
        9,
        30,
        replicas,
        Loss.UNREPLICATED,
        "");
  }

  private String fixture(String name) throws IOException {
    try (InputStream in = getClass().getResourceAsStream(name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  @Test
  void opensAndWritesFormatOne() throws IOException {
    String stored = fixture("/history-record-1.json");
    List<FailoverEntry> entries = List.of(entry(7, Outcome.PROMOTED, List.of(CHOSEN)));
    assertThat(HistoryFormat.read(stored)).contains(entries);
    assertThat(JsonParser.parseString(HistoryFormat.write(entries)))
        .isEqualTo(JsonParser.parseString(stored));
  }

  @Test
  void opensAMasterRecordWithAPauseAndAStory() throws IOException {
    MasterRecord record = RecordFormat.read(fixture("/master-record-1-paused.json")).orElseThrow();
    assertThat(record.pause()).isEqualTo(new Pause("p2", 60_000, "new kernel", List.of("p1")));
    assertThat(Annals.entryOf(record.last(), true, false))
        .contains(entry(7, Outcome.PROMOTED, List.of(CHOSEN)));
  }

  @Test
  void opensAMasterRecordWithAnUnfiledPromotion() throws IOException {
    MasterRecord record = RecordFormat.read(fixture("/master-record-1-unfiled.json")).orElseThrow();
    assertThat(record.unfiled()).containsExactly(entry(7, Outcome.PROMOTED, List.of(CHOSEN)));
  }

  @Test
  void formatOnesConstantsKeepTheirNames() {
    assertThat(Cause.values())
        .extracting(Enum::name)
        .contains(
            "MASTER_DOWN", "MASTER_LOST_DATA", "SWITCHOVER", "UNCOORDINATED", "FORCED", "EXTERNAL");
    assertThat(Outcome.values()).extracting(Enum::name).contains("PROMOTED", "ABORTED");
    assertThat(Loss.values())
        .extracting(Enum::name)
        .contains("NONE", "UNREPLICATED", "UNREAD_REPLICA", "REPLICA_AHEAD", "UNKNOWN");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "[",
        "{\"format\":1}",
        "{\"format\":1,\"entries\":[{}]}",
        "{\"format\":2,\"entries\":[]}"
      })
  void aDamagedOrLaterValueIsNoHistory(String value) {
    assertThat(HistoryFormat.read(value)).isEmpty();
  }

  @Test
  void attemptsThatKeepFailingDoNotPushAPromotionOut() {
    List<FailoverEntry> promotion = List.of(entry(1, Outcome.PROMOTED, List.of()));
    List<FailoverEntry> aborted =
        LongStream.range(2, 100)
            .mapToObj(epoch -> entry(epoch, Outcome.ABORTED, List.of()))
            .toList();
    assertThat(HistoryFormat.merged(promotion, aborted))
        .hasSize(HistoryFormat.MAX_ABORTED + 1)
        .containsAll(promotion);
  }

  @Test
  void longEntriesStayWithinOneLogRecord() {
    Replica wordy = new Replica(new Address("h".repeat(250), 1), 1, false, "tie", "words");
    List<FailoverEntry> entries =
        LongStream.rangeClosed(1, 20)
            .mapToObj(epoch -> entry(epoch, Outcome.PROMOTED, Collections.nCopies(16, wordy)))
            .toList();
    List<FailoverEntry> kept = HistoryFormat.merged(List.of(), entries);
    assertThat(kept.get(0).epoch()).isEqualTo(20);
    assertThat(HistoryFormat.write(kept).length()).isBetween(40_000, HistoryFormat.MAX_BYTES + 100);
  }
}
