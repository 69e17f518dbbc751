package dev.picket.store.keyspace;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.security.SecureRandom;

/** SipHash-1-3 under a key drawn at start, so that nobody can choose names that collide. */
final class SipHash {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int FINAL_ROUNDS = 3;
  private static final long KEY_0;
  private static final long KEY_1;

  static {
    SecureRandom random = new SecureRandom();
    KEY_0 = random.nextLong();
    KEY_1 = random.nextLong();
  }

  private SipHash() {}

  static int of(byte[] bytes) {
    return of(bytes, 0, bytes.length);
  }

  static int of(byte[] bytes, int from, int length) {
    long v0 = KEY_0 ^ 0x736f6d6570736575L;
    long v1 = KEY_1 ^ 0x646f72616e646f6dL;
    long v2 = KEY_0 ^ 0x6c7967656e657261L;
    long v3 = KEY_1 ^ 0x7465646279746573L;
    int whole = length / Long.BYTES;
    for (int round = 0; round <= whole + FINAL_ROUNDS; round++) {
      long word =
          round < whole
              ? (long) WORDS.get(bytes, from + round * Long.BYTES)
              : round == whole ? tail(bytes, from, length) : 0;
      v3 ^= word;
      v0 += v1;
      v1 = Long.rotateLeft(v1, 13) ^ v0;
      v0 = Long.rotateLeft(v0, 32);
      v2 += v3;
      v3 = Long.rotateLeft(v3, 16) ^ v2;
      v0 += v3;
      v3 = Long.rotateLeft(v3, 21) ^ v0;
      v2 += v1;
      v1 = Long.rotateLeft(v1, 17) ^ v2;
      v2 = Long.rotateLeft(v2, 32);
      v0 ^= word;
      if (round == whole) {
        v2 ^= 0xff;
      }
    }
    return (int) (v0 ^ v1 ^ v2 ^ v3);
  }

  private static long tail(byte[] bytes, int from, int length) {
    long word = (long) length << 56;
    int spare = Long.SIZE - Byte.SIZE * (length % Long.BYTES);
    if (length >= Long.BYTES) {
      long last = (long) WORDS.get(bytes, from + length - Long.BYTES);
      return spare == Long.SIZE ? word : word | (last >>> spare);
    }
    for (int i = 0, shift = 0; i < length; i++, shift += 8) {
      word |= (bytes[from + i] & 0xffL) << shift;
    }
    return word;
  }
}
