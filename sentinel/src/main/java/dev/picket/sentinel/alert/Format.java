package dev.picket.sentinel.alert;

import com.google.gson.JsonObject;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.status.Json;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The bodies that receivers understand. docs/alerts.md describes each. */
enum Format {
  JSON,
  SLACK,
  ALERTMANAGER;

  private static final int VERSION = 1;

  /** Outlasts the wait of a sentinel that takes the alert over from a silent one. */
  private static final long ALERTMANAGER_GRACE_MILLIS = Desk.ABANDONED_MILLIS + 60_000;

  /** Slack refuses a block of over 3000 characters, and escaping makes one up to five. */
  private static final int SLACK_MAX_CHARACTERS = 590;

  /** The body to send at the given time, on behalf of the given sentinel. */
  String body(Alert alert, String sender, long now, long repeatMillis) {
    return Json.write(
        switch (this) {
          case JSON -> json(alert, sender, now);
          case SLACK -> slack(alert, sender);
          case ALERTMANAGER -> List.of(alertmanager(alert, sender, now, repeatMillis));
        });
  }

  private static JsonObject json(Alert alert, String sender, long now) {
    JsonObject json = new JsonObject();
    json.addProperty("format", VERSION);
    json.addProperty("id", alert.id());
    json.addProperty("event", Json.word(alert.event()));
    json.addProperty("status", alert.isResolved() ? "resolved" : "firing");
    json.addProperty("severity", Json.word(alert.severity()));
    json.addProperty("master", alert.master() == null ? null : Text.printable(alert.master()));
    json.addProperty("instance", alert.instance());
    json.addProperty("summary", alert.summary());
    json.addProperty("cause", alert.cause());
    json.addProperty("started_at", time(alert.startedAt()));
    json.addProperty("ended_at", alert.isResolved() ? time(alert.endedAt()) : null);
    json.addProperty("resolution", alert.resolution());
    long end = alert.isResolved() ? alert.endedAt() : now;
    json.addProperty("duration_ms", Math.max(0, end - alert.startedAt()));
    if (alert.change() != null) {
      Json.tree(alert.change()).getAsJsonObject().asMap().forEach(json::add);
    }
    json.addProperty("sentinel", sender);
    return json;
  }

  private static Map<String, Object> alertmanager(
      Alert alert, String sender, long now, long repeatMillis) {
    // Labels are the alert's identity, so none of them may change while it lasts.
    Map<String, String> labels = new LinkedHashMap<>();
    labels.put("alertname", "Picket" + camelCase(Json.word(alert.event())));
    labels.put("alert_id", alert.id());
    labels.put("severity", Json.word(alert.severity()));
    labels.put("instance", alert.instance());
    if (alert.master() != null) {
      labels.put("master", Text.printable(alert.master()));
    }
    Map<String, String> annotations = new LinkedHashMap<>();
    List<String> shownElsewhere = List.of("format", "id", "status", "started_at", "ended_at");
    json(alert, sender, now)
        .asMap()
        .forEach(
            (name, value) -> {
              if (!value.isJsonNull()
                  && !labels.containsKey(name)
                  && !shownElsewhere.contains(name)) {
                annotations.put(name, value.getAsString());
              }
            });
    annotations.put("description", String.join("\n", details(alert)));
    long end =
        alert.isResolved()
            ? alert.endedAt()
            : Math.max(now, alert.startedAt()) + repeatMillis + ALERTMANAGER_GRACE_MILLIS;
    return Map.of(
        "labels",
        labels,
        "annotations",
        annotations,
        "startsAt",
        time(alert.startedAt()),
        "endsAt",
        time(end));
  }

  private static Map<String, Object> slack(Alert alert, String sender) {
    String state = alert.isResolved() ? "RESOLVED" : alert.severity().name();
    String headline = "[" + state + "] " + alert.summary();
    List<Object> blocks = new ArrayList<>();
    blocks.add(Map.of("type", "section", "text", plainText(headline)));
    blocks.add(Map.of("type", "section", "text", plainText(String.join("\n", details(alert)))));
    String footer = "Picket alert " + alert.id() + " from " + sender;
    blocks.add(Map.of("type", "context", "elements", List.of(plainText(footer))));
    return Map.of("text", forSlack(headline), "mrkdwn", false, "parse", "none", "blocks", blocks);
  }

  /** In plain text, a name with asterisks, colons or an at sign is just a name. */
  private static Map<String, Object> plainText(String text) {
    return Map.of("type", "plain_text", "text", forSlack(text), "emoji", false);
  }

  private static String forSlack(String text) {
    String cut =
        text.codePointCount(0, text.length()) <= SLACK_MAX_CHARACTERS
            ? text
            : text.substring(0, text.offsetByCodePoints(0, SLACK_MAX_CHARACTERS)) + "…";
    return cut.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
  }

  private static List<String> details(Alert alert) {
    List<String> lines = new ArrayList<>();
    if (alert.isResolved()) {
      lines.add(
          "Ended after " + span(alert.endedAt() - alert.startedAt()) + ": " + alert.resolution());
    }
    lines.add("Cause: " + alert.cause());
    Alert.Change change = alert.change();
    if (change != null) {
      lines.add("Until clients were sent to the new master: " + span(change.durationMs()));
      lines.add(
          (change.writesMayBeLost() ? "Writes may have been lost: " : "Writes: ")
              + change.writes());
    }
    return lines;
  }

  private static String span(long millis) {
    if (millis < 1000) {
      return millis + " ms";
    }
    return millis < 120_000
        ? String.format(Locale.ROOT, "%.1f s", millis / 1000.0)
        : millis / 60_000 + " min";
  }

  private static String camelCase(String kebab) {
    return Stream.of(kebab.split("-", -1))
        .map(word -> word.substring(0, 1).toUpperCase(Locale.ROOT) + word.substring(1))
        .collect(Collectors.joining());
  }

  private static String time(long millis) {
    return Instant.ofEpochMilli(millis).toString();
  }
}
