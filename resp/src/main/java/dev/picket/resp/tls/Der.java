package dev.picket.resp.tls;

import java.io.ByteArrayOutputStream;
import java.math.BigInteger;
import java.security.spec.InvalidKeySpecException;
import java.util.Arrays;
import java.util.HexFormat;

/** Just enough ASN.1 DER to unwrap and rewrap private keys. */
final class Der {
  static final int INTEGER = 0x02;
  static final int OCTET_STRING = 0x04;
  static final int OBJECT_ID = 0x06;
  static final int SEQUENCE = 0x30;

  private final byte[] bytes;
  private int at;

  Der(byte[] bytes) {
    this.bytes = bytes;
  }

  boolean nextIs(int tag) {
    return at < bytes.length && (bytes[at] & 0xFF) == tag;
  }

  /** The content of the next element, which must have this tag. */
  byte[] read(int tag) throws InvalidKeySpecException {
    require(nextIs(tag) && at + 1 < bytes.length);
    int length = bytes[at + 1] & 0xFF;
    at += 2;
    if (length >= 0x80) {
      int lengthBytes = length - 0x80;
      require(lengthBytes <= 3 && at + lengthBytes <= bytes.length);
      length = new BigInteger(1, bytes, at, lengthBytes).intValue();
      at += lengthBytes;
    }
    require(length <= bytes.length - at);
    at += length;
    return Arrays.copyOfRange(bytes, at - length, at);
  }

  Der sequence() throws InvalidKeySpecException {
    return new Der(read(SEQUENCE));
  }

  /** An object identifier, as the hex of its encoding. */
  String objectId() throws InvalidKeySpecException {
    return HexFormat.of().formatHex(read(OBJECT_ID));
  }

  private static void require(boolean wellFormed) throws InvalidKeySpecException {
    if (!wellFormed) {
      throw new InvalidKeySpecException("the key is malformed, or its password is wrong");
    }
  }

  static byte[] encode(int tag, byte[]... parts) {
    int length = Arrays.stream(parts).mapToInt(part -> part.length).sum();
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.write(tag);
    if (length > 0xFF) {
      out.write(0x82);
      out.write(length >> 8);
    } else if (length >= 0x80) {
      out.write(0x81);
    }
    out.write(length);
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }
}
