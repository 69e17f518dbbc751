package dev.picket.failover;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.History;
import dev.picket.resp.link.Address;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RecordFormatTest {
  private static final Address OLD = new Address("10.0.0.1", 6379);
  private static final Address NEW = new Address("::2", 6380);
  private static final Address THIRD = new Address("redis-2.example", 6379);
  private static final MasterRecord RECORD =
      new MasterRecord(
          "my \"master\"",
          List.of("a", "b"),
          NEW,
          7,
          7,
          List.of(NEW, OLD, THIRD),
          List.of(OLD),
          new Attempt(
              7,
              Attempt.Kind.MASTER_DOWN,
              Attempt.Phase.REPOINTING,
              "b",
              1,
              OLD,
              new History("now", 90, "before", 50),
              THIRD,
              NEW,
              List.of(new Attempt.PassedOver(THIRD, Rejection.LESS_DATA)),
              null),
          new Attempt(
              6,
              Attempt.Kind.SWITCHOVER,
              Attempt.Phase.STARTED,
              "a",
              0,
              OLD,
              new History("before", 40, "", -2),
              NEW,
              null,
              List.of(),
              null),
          null,
          null);

  @Test
  void opensFormatOne() throws IOException {
    try (InputStream fixture = getClass().getResourceAsStream("/master-record-1.json")) {
      assertThat(RecordFormat.read(new String(fixture.readAllBytes(), UTF_8))).contains(RECORD);
    }
  }

  @Test
  void readsWhatItWrites() {
    assertThat(RecordFormat.read(RecordFormat.write(RECORD))).contains(RECORD);
  }

  @Test
  void formatOnesConstantsKeepTheirNames() {
    assertThat(Attempt.Kind.values())
        .extracting(Enum::name)
        .contains("MASTER_DOWN", "MASTER_LOST_DATA", "SWITCHOVER", "UNCOORDINATED", "FORCED");
    assertThat(Attempt.Phase.values())
        .extracting(Enum::name)
        .contains("STARTED", "PROMOTING", "REPOINTING");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "[", "7", "{}", "{\"format\":1}", "{\"format\":1,\"record\":{}}"})
  void aDamagedValueIsNoRecord(String value) {
    assertThat(RecordFormat.read(value)).isEmpty();
  }

  @Test
  void aLaterFormatIsNotMisread() {
    String later = RecordFormat.write(RECORD).replace("\"format\":1", "\"format\":2");
    assertThat(RecordFormat.read(later)).isEmpty();
  }
}
