package dev.picket.store.replication;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Effect;
import dev.picket.store.engine.EffectEncoder;
import java.nio.ByteBuffer;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Which replication stream the data has come from, and how far.
 *
 * <p>Two servers with the same id and offset have the same data. While there is no backlog the
 * offset stands still, so the id changes whenever a backlog is made or dropped.
 */
final class History {
  static final String NO_ID = "0".repeat(40);
  private static final Pattern ID = Pattern.compile("[0-9a-zA-Z]{40}");
  private static final int BATCH_BYTES = 64 * 1024;

  private final SecureRandom random = new SecureRandom();
  private final EffectEncoder encoder = new EffectEncoder();
  private RespWriter batch = new RespWriter();
  private @Nullable StreamBuffer backlog;
  private String id = newId();
  private String previousId = NO_ID;
  private long forkOffset;
  private String spoiledId = "";
  private long offset;
  private int database;

  static boolean isId(String text) {
    return ID.matcher(text).matches();
  }

  String newId() {
    byte[] bytes = new byte[NO_ID.length() / 2];
    random.nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }

  String id() {
    return id;
  }

  String previousId() {
    return previousId;
  }

  /** The number of the first byte that the previous id does not share, or -1. */
  long secondOffset() {
    return previousId.equals(NO_ID) ? -1 : forkOffset + 1;
  }

  long offset() {
    return offset;
  }

  /** The database that the stream has selected at the offset. */
  int database() {
    return database;
  }

  boolean hasBacklog() {
    return backlog != null;
  }

  /** The stream up to the offset and, on a replica, what has arrived beyond it. */
  StreamBuffer backlog() {
    StreamBuffer buffer = Objects.requireNonNull(backlog);
    int size = batch.size();
    if (size > 0) {
      buffer.append(ByteBuffer.wrap(batch.toByteArray()));
      batch.truncate(0);
      batch = size > 2 * BATCH_BYTES ? new RespWriter() : batch;
    }
    return buffer;
  }

  /** Begins a history that no other server shares. */
  void startAfresh() {
    adopt(newId(), offset, database);
  }

  void dropBacklog() {
    startAfresh();
    backlog = null;
  }

  /** Takes the place in a stream that a snapshot, now loaded, was made at. */
  void adopt(String snapshotId, long snapshotOffset, int snapshotDatabase) {
    id = snapshotId;
    previousId = NO_ID;
    spoiledId = "";
    offset = snapshotOffset;
    database = snapshotDatabase;
    batch = new RespWriter();
    backlog = new StreamBuffer(offset);
    encoder.forgetDatabase();
  }

  /** Goes on under another id. Whoever has not passed this point under the old one can follow. */
  void fork(String nextId) {
    previousId = id;
    forkOffset = offset;
    id = nextId;
    encoder.forgetDatabase();
  }

  /** Notes that the data may not be what id and offset say, so that nobody resumes from them. */
  void spoil() {
    spoiledId = id;
  }

  /** Whether id and offset describe the data. */
  boolean isResumable() {
    return backlog != null && !id.equals(spoiledId);
  }

  /** Whether the backlog has all that a replica at this place lacks. */
  boolean canContinue(String replicaId, long replicaOffset) {
    boolean shared =
        replicaId.equals(id) || (replicaId.equals(previousId) && replicaOffset < secondOffset());
    return shared
        && !replicaId.equals(spoiledId)
        && backlog != null
        && replicaOffset >= backlog.start()
        && replicaOffset <= offset;
  }

  /** Adds a master's own effects to the stream. */
  void write(List<Effect> effects) {
    if (backlog != null) {
      int before = batch.size();
      encoder.encode(effects, batch);
      database = effects.get(effects.size() - 1).database();
      grew(before);
    }
  }

  /** Adds a command that is about the link and not about the data. */
  void writeControl(List<String> words) {
    int before = batch.size();
    batch.bulks(words);
    grew(before);
  }

  private void grew(int before) {
    offset += batch.size() - before;
    if (batch.size() >= BATCH_BYTES) {
      backlog();
    }
  }

  /** Has a master's next effect name its database, as Redis's replicas expect after a snapshot. */
  void reselect() {
    encoder.forgetDatabase();
  }

  /** Moves a replica's offset over bytes in the backlog that have been applied. */
  void applied(long upTo, int selectedDatabase) {
    offset = upTo;
    database = selectedDatabase;
  }

  /** The fields by which a snapshot of this instant records its place in the stream. */
  Map<String, String> snapshotFields() {
    return isResumable()
        ? Map.of(
            "repl-stream-db",
            Integer.toString(database),
            "repl-id",
            id,
            "repl-offset",
            Long.toString(offset))
        : Map.of();
  }

  /** Takes the place that a loaded snapshot records. Returns false if it has none that fits. */
  boolean restore(Map<String, String> fields, int databases) {
    String savedId = fields.getOrDefault("repl-id", "");
    long savedOffset = Text.parseLong(fields.getOrDefault("repl-offset", "")).orElse(-1);
    long savedDatabase = streamDatabase(fields);
    boolean fits = isId(savedId) && savedOffset >= 0 && savedDatabase < databases;
    if (fits) {
      adopt(savedId, savedOffset, (int) savedDatabase);
    }
    return fits;
  }

  static long streamDatabase(Map<String, String> snapshotFields) {
    return Math.max(0, Text.parseLong(snapshotFields.getOrDefault("repl-stream-db", "")).orElse(0));
  }
}
