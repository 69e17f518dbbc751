package dev.picket.store.rdb;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** The checksum of RDB files and DUMP payloads: CRC-64 with Jones's polynomial, reflected. */
final class Crc64 {
  private static final long POLYNOMIAL = 0x95AC9329AC4BC9B5L;
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** At {@code 256 * n + b}, what byte b adds when n more bytes follow it. */
  private static final long[] TABLE = new long[8 * 256];

  static {
    for (int i = 0; i < TABLE.length; i++) {
      long crc = i < 256 ? i : TABLE[i - 256];
      for (int bit = 0; bit < 8; bit++) {
        crc = (crc >>> 1) ^ (-(crc & 1) & POLYNOMIAL);
      }
      TABLE[i] = crc;
    }
  }

  private Crc64() {}

  /** Continues a checksum, which begins as 0. */
  static long update(long before, byte[] bytes, int from, int to) {
    long crc = before;
    int at = from;
    for (; to - at >= 8; at += 8) {
      long word = crc ^ (long) WORDS.get(bytes, at);
      crc = 0;
      for (int i = 0; i < 8; i++) {
        crc ^= TABLE[256 * (7 - i) + (int) ((word >>> (8 * i)) & 0xFF)];
      }
    }
    for (; at < to; at++) {
      crc = (crc >>> 8) ^ TABLE[(int) ((crc ^ bytes[at]) & 0xFF)];
    }
    return crc;
  }
}
