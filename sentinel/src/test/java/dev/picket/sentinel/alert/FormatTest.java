package dev.picket.sentinel.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.picket.sentinel.status.Json;
import org.junit.jupiter.api.Test;

class FormatTest {
  private static final Alert ENDED = Samples.failover("orders").resolved(9000, "it is back");

  @Test
  void theLogsFirstFormatIsReadAndWrittenAlike() throws Exception {
    try (var in = getClass().getResourceAsStream("entry-1.json")) {
      String stored = new String(in.readAllBytes(), UTF_8);
      Entry entry = new Entry(1, "a", ENDED, Entry.Stage.FIRING, 1);
      assertThat(Entry.parse(stored)).contains(entry);
      assertThat(Json.tree(entry)).isEqualTo(JsonParser.parseString(stored));
      for (String other :
          new String[] {
            stored.replace("\"format\": 1", "\"format\": 2"),
            stored.replace("\"failover\"", "\"new\""),
            "[",
            "{}",
            ""
          }) {
        assertThat(Entry.parse(other)).isEmpty();
      }
    }
    assertThat(Incident.subject(Kind.FAILOVER, "orders", "7"))
        .isEqualTo("failover/11993d528fb594c03958");
  }

  @Test
  void jsonHasTheDocumentedFields() {
    assertThat(JsonParser.parseString(Format.JSON.body(ENDED, "10.0.0.9:26379", 9500, 0)))
        .isEqualTo(
            JsonParser.parseString(
                """
                {"format": 1, "id": "id-1", "event": "failover", "status": "resolved",
                 "severity": "warning", "master": "orders", "instance": "10.0.0.1:6379",
                 "summary": "orders failed over", "cause": "the master was down",
                 "started_at": "1970-01-01T00:00:01Z", "ended_at": "1970-01-01T00:00:09Z",
                 "resolution": "it is back", "duration_ms": 1042, "old_master": "10.0.0.1:6379",
                 "new_master": "10.0.0.2:6379", "epoch": 7, "writes_may_be_lost": true,
                 "writes": "some may be lost", "sentinel": "10.0.0.9:26379"}
                """));
  }

  @Test
  void aNameIsNoMarkupInSlack() {
    String body = Format.SLACK.body(Samples.failover("<!channel> *a* &"), "s", 0, 0);
    assertThat(body)
        .contains("&lt;!channel&gt; *a* &amp; failed over", "\"mrkdwn\":false", "plain_text")
        .doesNotContain("<", "\"type\":\"mrkdwn\"");
    JsonObject huge =
        JsonParser.parseString(Format.SLACK.body(Samples.failover("&".repeat(9000)), "s", 0, 0))
            .getAsJsonObject();
    assertThat(huge.get("text").getAsString()).hasSizeLessThan(3000);
  }

  @Test
  void alertmanagersLabelsDoNotDependOnSenderOrStatus() {
    JsonObject firing = alertmanager(ENDED.firing(), "one");
    JsonObject resolved = alertmanager(ENDED, "other");
    assertThat(firing.get("labels")).isEqualTo(resolved.get("labels"));
    assertThat(firing.get("endsAt").getAsString()).isEqualTo("1970-01-01T00:05:10Z");
    assertThat(resolved.get("endsAt").getAsString()).isEqualTo("1970-01-01T00:00:09Z");
  }

  private static JsonObject alertmanager(Alert alert, String sender) {
    String body = Format.ALERTMANAGER.body(alert, sender, 10_000, 60_000);
    return JsonParser.parseString(body).getAsJsonArray().get(0).getAsJsonObject();
  }
}
