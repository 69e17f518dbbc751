package dev.picket.store.bitmap;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Request;

/** An integer within a string: up to 64 bits with a sign, or 63 without. */
record Field(boolean signed, int width, long offset) {
  /** Where a result lies that may not fit. */
  enum Fit {
    BELOW,
    WITHIN,
    ABOVE
  }

  /** Reads a type such as {@code i16}, and the offset after it. */
  static Field parse(Request request, int index) {
    String type = Text.prefix(request.arg(index), 4);
    boolean signed = type.startsWith("i");
    long width = signed || type.startsWith("u") ? Text.parseLong(type.substring(1)).orElse(0) : 0;
    if (width < 1 || width > (signed ? 64 : 63)) {
      throw new CommandException(
          "ERR Invalid bitfield type. Use something like i16 u8. Note that u64 is not supported but i64 is.");
    }
    return new Field(signed, (int) width, Offsets.ofField(request, index + 1, (int) width));
  }

  long lastBit() {
    return offset + width - 1;
  }

  long max() {
    return (1L << (signed ? width - 1 : width)) - 1;
  }

  long min() {
    return signed ? ~max() : 0;
  }

  long read(Bitmap bitmap) {
    return wrap(bitmap.get(offset, width));
  }

  /** What the lowest bits of the number mean in this type. */
  long wrap(long number) {
    int unused = Long.SIZE - width;
    return signed ? (number << unused) >> unused : number & max();
  }

  /**
   * As in Redis, a negative number is too large for an unsigned type, and so is one for a signed
   * type if its distance from the maximum exceeds 63 bits.
   */
  Fit fit(long number) {
    if (number >= min() && number <= max()) {
      return Fit.WITHIN;
    }
    return signed && max() - number > 0 ? Fit.BELOW : Fit.ABOVE;
  }

  Fit fitOfSum(long old, long increment) {
    long sum = old + increment;
    if (increment >= 0) {
      return sum < old || sum > max() ? Fit.ABOVE : Fit.WITHIN;
    }
    return sum > old || sum < min() ? Fit.BELOW : Fit.WITHIN;
  }
}
