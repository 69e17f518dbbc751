package dev.picket.failover;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonParseException;
import java.util.Optional;

/** A {@link MasterRecord} as the log stores it: JSON, with a format number. */
final class RecordFormat {
  private static final int VERSION = 1;
  private static final int USUAL_CHARACTERS = 2048;
  private static final Gson GSON = new GsonBuilder().disableHtmlEscaping().create();

  private RecordFormat() {}

  static String write(MasterRecord record) {
    StringBuilder json = new StringBuilder(USUAL_CHARACTERS);
    GSON.toJson(new Envelope(VERSION, record), json);
    return json.toString();
  }

  /** Empty if the value is not a whole record of a format that this release knows. */
  static Optional<MasterRecord> read(String value) {
    try {
      Envelope envelope = GSON.fromJson(value, Envelope.class);
      return Optional.ofNullable(envelope)
          .filter(read -> read.format() == VERSION)
          .map(Envelope::record)
          .filter(RecordFormat::isWhole);
    } catch (JsonParseException malformed) {
      return Optional.empty();
    }
  }

  private record Envelope(int format, MasterRecord record) {}

  private static boolean isWhole(MasterRecord record) {
    Attempt attempt = record.attempt();
    Pause pause = record.pause();
    return record.name() != null
        && record.watchers() != null
        && record.master() != null
        && record.servers() != null
        && record.owed() != null
        && (pause == null
            || (pause.id() != null && pause.reason() != null && pause.replaced() != null))
        && (attempt == null
            || (attempt.kind() != null
                && attempt.phase() != null
                && attempt.driver() != null
                && attempt.from() != null
                && attempt.history() != null
                && attempt.passedOver() != null));
  }
}
