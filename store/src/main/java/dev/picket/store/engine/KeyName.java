package dev.picket.store.engine;

import dev.picket.store.keyspace.Database;
import java.nio.ByteBuffer;

/** A key of one database, as something to put in a map. */
record KeyName(Database database, ByteBuffer name) {
  KeyName(Database database, byte[] key) {
    this(database, ByteBuffer.wrap(key));
  }

  @SuppressWarnings("ByteBufferBackingArray") // It wraps the whole array.
  byte[] key() {
    return name.array();
  }
}
