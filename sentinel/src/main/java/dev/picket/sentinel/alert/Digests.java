package dev.picket.sentinel.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.picket.resp.text.Text;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Ids that every sentinel derives alike, and signatures. */
final class Digests {
  private static final int ID_BYTES = 10;

  private Digests() {}

  static String id(String text) {
    try {
      byte[] hash = MessageDigest.getInstance("SHA-256").digest(Text.bytes(text));
      return HexFormat.of().formatHex(hash, 0, ID_BYTES);
    } catch (GeneralSecurityException everyJvmHasIt) {
      throw new IllegalStateException(everyJvmHasIt);
    }
  }

  static String hmac(String secret, String text) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(Text.bytes(secret), mac.getAlgorithm()));
      return HexFormat.of().formatHex(mac.doFinal(text.getBytes(UTF_8)));
    } catch (GeneralSecurityException everyJvmHasIt) {
      throw new IllegalStateException(everyJvmHasIt);
    }
  }
}
