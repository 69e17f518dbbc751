package dev.picket.store.hll;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Austin Appleby's MurmurHash64A. Stored values depend on its every bit. */
public final class Murmur {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long MULTIPLIER = 0xc6a4a7935bd1e995L;
  private static final int SHIFT = 47;

  private Murmur() {}

  public static long hash(byte[] bytes, long seed) {
    long hash = seed ^ (bytes.length * MULTIPLIER);
    int whole = bytes.length & -Long.BYTES;
    for (int at = 0; at < whole; at += Long.BYTES) {
      long word = fold((long) WORDS.get(bytes, at) * MULTIPLIER) * MULTIPLIER;
      hash = (hash ^ word) * MULTIPLIER;
    }
    if (whole < bytes.length) {
      for (int at = whole; at < bytes.length; at++) {
        hash ^= (bytes[at] & 0xFFL) << (Byte.SIZE * (at - whole));
      }
      hash *= MULTIPLIER;
    }
    return fold(fold(hash) * MULTIPLIER);
  }

  private static long fold(long word) {
    return word ^ (word >>> SHIFT);
  }
}
