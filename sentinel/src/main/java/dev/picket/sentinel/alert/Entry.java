package dev.picket.sentinel.alert;

import com.google.gson.JsonParseException;
import dev.picket.sentinel.status.Json;
import java.util.Optional;

/**
 * One alert on its way to one webhook. The names of the components are part of the log's format.
 *
 * @param sender the id of the one sentinel that may send it
 * @param told how far its delivery has come
 * @param handovers how often a sentinel has taken it from one that was alive but did not deliver
 */
record Entry(int format, String sender, Alert alert, Stage told, int handovers) {
  private static final int FORMAT = 1;

  enum Stage {
    NOTHING,
    FIRING,
    RESOLVED
  }

  static Entry of(String sender, Alert alert) {
    return new Entry(FORMAT, sender, alert, Stage.NOTHING, 0);
  }

  /** Empty if the value is not a whole entry of a format that this release knows. */
  static Optional<Entry> parse(String value) {
    try {
      return Optional.ofNullable(Json.read(value, Entry.class)).filter(Entry::isWhole);
    } catch (JsonParseException | IllegalStateException | UnsupportedOperationException malformed) {
      return Optional.empty();
    }
  }

  private boolean isWhole() {
    return format == FORMAT
        && sender != null
        && told != null
        && alert != null
        && alert.id() != null
        && alert.event() != null
        && alert.severity() != null
        && alert.instance() != null
        && alert.summary() != null;
  }

  Entry takenBy(String successor, boolean fromLiveSender) {
    return new Entry(format, successor, alert, told, handovers + (fromLiveSender ? 1 : 0));
  }

  Entry with(Alert latest, Stage reached) {
    return new Entry(format, sender, latest, reached, handovers);
  }

  boolean isFinished() {
    return told == Stage.RESOLVED;
  }

  boolean isUndelivered() {
    return told != (alert.isResolved() ? Stage.RESOLVED : Stage.FIRING);
  }
}
