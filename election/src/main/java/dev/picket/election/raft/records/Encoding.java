package dev.picket.election.raft.records;

import java.io.ByteArrayOutputStream;
import java.io.DataOutput;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Writes binary formats to memory. */
public final class Encoding {
  private Encoding() {}

  /** Writes one value's fields. */
  public interface Writer {
    void writeTo(DataOutput out) throws IOException;
  }

  public static byte[] toBytes(Writer writer) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      writer.writeTo(new DataOutputStream(bytes));
    } catch (IOException e) {
      throw new UncheckedIOException("a text is too long to encode", e);
    }
    return bytes.toByteArray();
  }
}
