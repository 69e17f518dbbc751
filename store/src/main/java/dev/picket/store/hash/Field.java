package dev.picket.store.hash;

import dev.picket.store.keyspace.Dict;
import dev.picket.store.keyspace.Footprint;
import dev.picket.store.keyspace.OwnBytes;

/** A field's name with its value. */
final class Field extends Dict.Node {
  private byte[] value;
  private boolean padded;

  Field(byte[] name, byte[] value) {
    super(name);
    this.value = OwnBytes.wrap(value);
    this.padded = this.value.length > value.length;
  }

  Field(Field original) {
    super(original);
    this.value = OwnBytes.unwrap(original.value, false);
    this.padded = original.padded;
  }

  byte[] value() {
    return OwnBytes.unwrap(value, padded);
  }

  void setValue(byte[] next) {
    if (!OwnBytes.overwrite(value, next)) {
      value = OwnBytes.wrap(next);
    }
    padded = value.length > next.length;
  }

  @Override
  protected int touch() {
    return super.touch() + value.length;
  }

  long valueBytes() {
    return Footprint.array(value.length);
  }
}
