package dev.picket.election.raft.records;

import dev.picket.election.SharedLog;
import dev.picket.election.SharedLog.Outcome;
import dev.picket.election.SharedLog.Versioned;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * The replicated state. Versions come from one counter for all keys, so that a key's version grows
 * across a deletion without a trace of the deleted record being kept.
 */
public final class RecordTable {
  private static final int FORMAT = 1;

  private final Map<String, Versioned> records = new HashMap<>();
  private long lastVersion;

  public Outcome apply(Change change) {
    Versioned present = records.get(change.key());
    if ((present == null ? SharedLog.ABSENT : present.version()) != change.expectedVersion()) {
      return new Outcome.Conflict();
    }
    lastVersion++;
    String value = change.value();
    if (value == null) {
      records.remove(change.key());
    } else {
      records.put(change.key(), new Versioned(lastVersion, value));
    }
    return new Outcome.Committed(lastVersion);
  }

  public long lastVersion() {
    return lastVersion;
  }

  public Map<String, Versioned> copy() {
    return Map.copyOf(records);
  }

  /** Writes a snapshot, which ends in a checksum. */
  public void writeTo(OutputStream target) throws IOException {
    CRC32 checksum = new CRC32();
    DataOutputStream out = new DataOutputStream(new CheckedOutputStream(target, checksum));
    out.writeByte(FORMAT);
    out.writeLong(lastVersion);
    out.writeInt(records.size());
    for (Map.Entry<String, Versioned> record : records.entrySet()) {
      out.writeUTF(record.getKey());
      out.writeLong(record.getValue().version());
      out.writeUTF(record.getValue().value());
    }
    out.writeInt((int) checksum.getValue());
  }

  public static RecordTable readFrom(InputStream source) throws IOException {
    CRC32 checksum = new CRC32();
    DataInputStream in = new DataInputStream(new CheckedInputStream(source, checksum));
    if (in.readByte() != FORMAT) {
      throw new IOException("the snapshot has an unknown format");
    }
    RecordTable table = new RecordTable();
    table.lastVersion = in.readLong();
    for (int left = in.readInt(); left > 0; left--) {
      table.records.put(in.readUTF(), new Versioned(in.readLong(), in.readUTF()));
    }
    int expected = (int) checksum.getValue();
    if (in.readInt() != expected) {
      throw new IOException("the snapshot fails its checksum");
    }
    return table;
  }
}
