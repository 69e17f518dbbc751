package dev.picket.store.hash;

import dev.picket.store.keyspace.Dict;
import dev.picket.store.keyspace.Footprint;
import dev.picket.store.keyspace.OwnBytes;

/** A field's name with its value. */
final class Field extends Dict.Node {
  private byte[] value;

  Field(byte[] name, byte[] value) {
    super(name);
    this.value = OwnBytes.copyIfShort(value);
  }

  Field(Field original) {
    super(original);
    this.value = original.value();
  }

  byte[] value() {
    return OwnBytes.copyIfShort(value);
  }

  void setValue(byte[] next) {
    if (!OwnBytes.overwrite(value, next)) {
      value = OwnBytes.copyIfShort(next);
    }
  }

  @Override
  protected int touch() {
    return super.touch() + value.length;
  }

  long valueBytes() {
    return Footprint.array(value.length);
  }
}
