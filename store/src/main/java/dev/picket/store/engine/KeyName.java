package dev.picket.store.engine;

import dev.picket.store.keyspace.Database;
import java.nio.ByteBuffer;

/** A key of one database, as something to put in a map. */
record KeyName(Database database, ByteBuffer name) {
  /** About what it takes, beside the name, to note that a client watches or waits for a key. */
  static final int INTEREST_BYTES = 400;

  KeyName(Database database, byte[] key) {
    this(database, ByteBuffer.wrap(key));
  }

  @SuppressWarnings("ByteBufferBackingArray") // It wraps the whole array.
  byte[] key() {
    return name.array();
  }
}
