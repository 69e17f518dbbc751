package dev.picket.store.list;

/** One of the two ends of a list. */
enum End {
  LEFT,
  RIGHT;

  End opposite() {
    return this == LEFT ? RIGHT : LEFT;
  }
}
