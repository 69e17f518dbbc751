package dev.picket.election.raft.records;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * The content of one log entry: changes that succeed or fail each on its own, in order.
 *
 * @param proposer a random number that names one run of one process
 */
public record Batch(long proposer, List<Change> changes) {
  /** The most that the sizes of a batch's changes add up to. */
  public static final int CHANGE_BYTES_MAX = 64 * 1024;

  private static final int FORMAT = 1;

  public byte[] encode() {
    return Encoding.toBytes(
        out -> {
          out.writeByte(FORMAT);
          out.writeLong(proposer);
          out.writeInt(changes.size());
          for (Change change : changes) {
            out.writeLong(change.ticket());
            out.writeUTF(change.key());
            out.writeLong(change.expectedVersion());
            String value = change.value();
            out.writeBoolean(value != null);
            if (value != null) {
              out.writeUTF(value);
            }
          }
        });
  }

  /** Reads what {@link #encode} wrote, and refuses anything else. */
  public static Batch decode(byte[] bytes) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
    if (in.readByte() != FORMAT) {
      throw new IOException("unknown format of a log entry");
    }
    long proposer = in.readLong();
    List<Change> changes = new ArrayList<>();
    int size = 0;
    for (int left = in.readInt(); left > 0; left--) {
      Change change =
          new Change(
              in.readLong(), in.readUTF(), in.readLong(), in.readBoolean() ? in.readUTF() : null);
      size += change.size();
      if (!change.fitsLimits() || size > CHANGE_BYTES_MAX) {
        throw new IOException("oversized log entry");
      }
      changes.add(change);
    }
    if (in.available() > 0) {
      throw new IOException("stray bytes after a log entry");
    }
    return new Batch(proposer, changes);
  }
}
