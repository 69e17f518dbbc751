package dev.picket.resp.tls;

import dev.picket.resp.text.Text;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.MessageDigest;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import javax.crypto.BadPaddingException;
import javax.crypto.Cipher;
import javax.crypto.EncryptedPrivateKeyInfo;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Reads the forms of private key that OpenSSL writes: PKCS#8, PKCS#1 and SEC 1, encrypted or not.
 */
final class PrivateKeys {
  private static final String PBES2 = "2a864886f70d01050d";
  private static final String PBKDF2 = "2a864886f70d01050c";
  private static final String HMAC_SHA1 = "2a864886f70d0207";
  private static final Map<String, String> DERIVATIONS =
      Map.of(
          HMAC_SHA1,
          "PBKDF2WithHmacSHA1",
          "2a864886f70d0208",
          "PBKDF2WithHmacSHA224",
          "2a864886f70d0209",
          "PBKDF2WithHmacSHA256",
          "2a864886f70d020a",
          "PBKDF2WithHmacSHA384",
          "2a864886f70d020b",
          "PBKDF2WithHmacSHA512");

  private record Scheme(String name, String objectId, String algorithm, int keyBytes) {}

  private static final List<Scheme> SCHEMES =
      List.of(
          new Scheme("AES-128-CBC", "608648016503040102", "AES", 16),
          new Scheme("AES-192-CBC", "608648016503040116", "AES", 24),
          new Scheme("AES-256-CBC", "60864801650304012a", "AES", 32),
          new Scheme("DES-EDE3-CBC", "2a864886f70d0307", "DESede", 24));

  private PrivateKeys() {}

  /** Reads the first key in the file, taking its algorithm and curve from the public key. */
  static PrivateKey read(Path file, String password, PublicKey publicKey)
      throws IOException, GeneralSecurityException {
    Pem block =
        Pem.read(file).stream()
            .filter(candidate -> candidate.label().endsWith("PRIVATE KEY"))
            .findFirst()
            .orElseThrow(() -> new IOException("it holds no private key in PEM form"));
    boolean encryptedPkcs8 = block.label().startsWith("ENCRYPTED");
    if (password.isEmpty() && (encryptedPkcs8 || !block.dekInfo().isEmpty())) {
      throw new InvalidKeySpecException("the key is encrypted, and no password is set for it");
    }
    byte[] der = block.der();
    try {
      if (encryptedPkcs8) {
        der = decryptPkcs8(der, password);
      } else if (!block.dekInfo().isEmpty()) {
        der = decryptTraditional(der, block.dekInfo(), password);
      }
    } catch (BadPaddingException e) {
      throw new InvalidKeySpecException("the key's password is wrong");
    }
    if (!encryptedPkcs8 && !block.label().equals("PRIVATE KEY")) {
      byte[] algorithm = new Der(publicKey.getEncoded()).sequence().read(Der.SEQUENCE);
      der =
          Der.encode(
              Der.SEQUENCE,
              Der.encode(Der.INTEGER, new byte[1]),
              Der.encode(Der.SEQUENCE, algorithm),
              Der.encode(Der.OCTET_STRING, der));
    }
    try {
      return KeyFactory.getInstance(publicKey.getAlgorithm())
          .generatePrivate(new PKCS8EncodedKeySpec(der));
    } catch (InvalidKeySpecException e) {
      throw new InvalidKeySpecException(
          "it is not an " + publicKey.getAlgorithm() + " key, or its password is wrong");
    }
  }

  /** Java 17 cannot read PBES2 with triple DES, which is what {@code openssl req} writes. */
  private static byte[] decryptPkcs8(byte[] der, String password)
      throws IOException, GeneralSecurityException {
    Der whole = new Der(der).sequence();
    Der algorithm = whole.sequence();
    if (!algorithm.objectId().equals(PBES2)) {
      EncryptedPrivateKeyInfo info = new EncryptedPrivateKeyInfo(der);
      PBEKeySpec secret = new PBEKeySpec(password.toCharArray());
      return info.getKeySpec(SecretKeyFactory.getInstance(info.getAlgName()).generateSecret(secret))
          .getEncoded();
    }
    Der parameters = algorithm.sequence();
    Der derivation = parameters.sequence();
    Der encryption = parameters.sequence();
    if (!derivation.objectId().equals(PBKDF2)) {
      throw unsupported();
    }
    Der settings = derivation.sequence();
    byte[] salt = settings.read(Der.OCTET_STRING);
    int iterations = new BigInteger(1, settings.read(Der.INTEGER)).intValue();
    if (settings.nextIs(Der.INTEGER)) {
      settings.read(Der.INTEGER); // The key length, which the cipher implies.
    }
    String function =
        DERIVATIONS.get(settings.nextIs(Der.SEQUENCE) ? settings.sequence().objectId() : HMAC_SHA1);
    if (function == null) {
      throw unsupported();
    }
    String cipherId = encryption.objectId();
    Scheme scheme = scheme(candidate -> candidate.objectId.equals(cipherId));
    PBEKeySpec secret =
        new PBEKeySpec(password.toCharArray(), salt, iterations, 8 * scheme.keyBytes);
    byte[] key = SecretKeyFactory.getInstance(function).generateSecret(secret).getEncoded();
    return decrypt(scheme, key, encryption.read(Der.OCTET_STRING), whole.read(Der.OCTET_STRING));
  }

  /** The format derives its key by chaining MD5 over the password and the start of the IV. */
  private static byte[] decryptTraditional(byte[] data, String dekInfo, String password)
      throws GeneralSecurityException {
    Scheme scheme = scheme(candidate -> dekInfo.startsWith(candidate.name + ","));
    byte[] iv = HexFormat.of().parseHex(dekInfo.substring(scheme.name.length() + 1));
    MessageDigest md5 = MessageDigest.getInstance("MD5");
    byte[] key = new byte[32];
    for (int at = 0; at < key.length; at += 16) {
      md5.update(key, 0, at);
      md5.update(Text.bytes(password));
      System.arraycopy(md5.digest(Arrays.copyOf(iv, 8)), 0, key, at, 16);
    }
    return decrypt(scheme, Arrays.copyOf(key, scheme.keyBytes), iv, data);
  }

  @SuppressWarnings("InsecureCryptoUsage") // The file says how it was encrypted.
  private static byte[] decrypt(Scheme scheme, byte[] key, byte[] iv, byte[] data)
      throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance(scheme.algorithm + "/CBC/PKCS5Padding");
    cipher.init(
        Cipher.DECRYPT_MODE, new SecretKeySpec(key, scheme.algorithm), new IvParameterSpec(iv));
    return cipher.doFinal(data);
  }

  private static Scheme scheme(Predicate<Scheme> wanted) throws InvalidKeySpecException {
    return SCHEMES.stream().filter(wanted).findAny().orElseThrow(PrivateKeys::unsupported);
  }

  private static InvalidKeySpecException unsupported() {
    return new InvalidKeySpecException(
        "its encryption is not supported; convert it with: openssl pkcs8 -topk8 -v2 aes256");
  }
}
