package dev.picket.cli.view;

import static dev.picket.cli.terminal.Durations.words;

import dev.picket.cli.client.Failover;
import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Tells one failover: what happened and why, what it cost, and why that replica. */
public record FailoverView(Terminal terminal, Failover entry, String indent) {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss 'UTC'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);
  private static final int SHORT_ID_CHARACTERS = 8;

  public static String shortId(String id) {
    return id.substring(0, Math.min(id.length(), SHORT_ID_CHARACTERS));
  }

  /** How long ago it began by this machine's clock, which may be behind the driver's. */
  static String age(Failover entry) {
    long millis = Duration.between(entry.start(), Instant.now()).toMillis();
    return millis < 1_000 ? "just now" : words(millis) + " ago";
  }

  public void print(String title) {
    String time = TIME.format(entry.start());
    terminal.line(
        indent,
        Style.BOLD.of(title),
        ", ",
        age(entry),
        Style.FAINT.of(" (" + time + ", id " + entry.id() + ")"));
    field("Result", result());
    field(
        "Cause",
        entry.causeText()
            + (entry.silentMs() > 0 ? ", and had been silent for " + words(entry.silentMs()) : ""));
    if (!entry.isAborted() && entry.newMaster() != null) {
      Style style =
          switch (entry.loss()) {
            case "none" -> Style.GOOD;
            case "unreplicated", "unknown" -> Style.WARNING;
            default -> Style.BAD;
          };
      field("Writes", style.of(entry.lossText()));
    }
    if (!entry.driver().isEmpty()) {
      field("Steps", steps());
      field("Driver", driver());
    }
    printReplicas();
  }

  private Style.Span result() {
    String note = entry.note().isEmpty() ? "" : ": " + entry.note();
    if (entry.isAborted()) {
      return Style.WARNING.of("given up, so " + entry.oldMaster() + " was not replaced" + note);
    } else if (entry.announcedMs() == null && entry.isUnderWay()) {
      return Style.WARNING.of("under way: " + entry.oldMaster() + " is being replaced");
    }
    String rest = entry.isUnderWay() ? "; the other servers are being repointed" : note;
    String change =
        entry.oldMaster().equals(entry.newMaster())
            ? " was made the master again"
            : " replaced " + entry.oldMaster();
    return Style.PLAIN.of(entry.newMaster() + change + rest);
  }

  private String steps() {
    List<String> steps = new ArrayList<>();
    if (entry.chosenMs() != null) {
      steps.add("replica chosen after " + words(entry.chosenMs()));
    }
    if (entry.announcedMs() != null) {
      steps.add("clients told after " + words(entry.announcedMs()));
    }
    if (entry.endedMs() != null) {
      steps.add(
          (entry.isAborted() ? "given up after " : "finished after ") + words(entry.endedMs()));
    }
    return steps.isEmpty() ? "started" : String.join(", ", steps);
  }

  private String driver() {
    return "sentinel "
        + shortId(entry.driver())
        + (entry.takeovers() > 0 ? ", which took it over unfinished" : "")
        + (entry.withoutMajority() ? ", without a majority" : "");
  }

  private void printReplicas() {
    List<List<Object>> rows = new ArrayList<>();
    for (Failover.Replica replica : entry.replicas()) {
      rows.add(
          List.of(
              replica.address(),
              replica.offset() == null ? "unread" : replica.offset(),
              replica.chosen()
                  ? Style.GOOD.of("chosen: " + replica.reasonText())
                  : "passed over: " + replica.reasonText()));
    }
    if (!rows.isEmpty()) {
      terminal.table(indent + "  ", List.of("REPLICA", "OFFSET", "VERDICT"), rows);
    }
  }

  private void field(String name, Object value) {
    terminal.line(indent, Style.FAINT.of(String.format(Locale.ROOT, "  %-8s", name)), value);
  }
}
