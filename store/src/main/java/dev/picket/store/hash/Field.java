package dev.picket.store.hash;

import dev.picket.store.keyspace.Dict;

/** A field's name with its value. */
final class Field extends Dict.Node {
  byte[] value;

  Field(byte[] name, byte[] value) {
    super(name);
    this.value = value;
  }

  Field(Field original) {
    super(original);
    this.value = original.value;
  }
}
