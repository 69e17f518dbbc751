package dev.picket.resp.tls;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/**
 * One block of a PEM file.
 *
 * @param label what follows BEGIN
 * @param dekInfo the header of a key in OpenSSL's old encrypted form, or empty
 */
record Pem(String label, String dekInfo, String base64) {
  private static final int MAX_FILE_BYTES = 4 << 20;

  static String text(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new String(in.readNBytes(MAX_FILE_BYTES), ISO_8859_1);
    }
  }

  static List<Pem> read(Path file) throws IOException {
    List<Pem> blocks = new ArrayList<>();
    String label = null;
    String dekInfo = "";
    StringBuilder body = new StringBuilder();
    for (String line : text(file).lines().map(String::strip).toList()) {
      int begin = line.indexOf("-----BEGIN ");
      if (begin >= 0) {
        label = line.substring(begin + "-----BEGIN ".length()).replace("-", "");
        dekInfo = "";
        body.setLength(0);
      } else if (line.startsWith("-----END ") && label != null) {
        blocks.add(new Pem(label, dekInfo, body.toString()));
        label = null;
      } else if (line.startsWith("DEK-Info:")) {
        dekInfo = line.substring("DEK-Info:".length()).strip();
      } else if (!line.contains(":")) {
        body.append(line);
      }
    }
    if (label != null) {
      throw new IOException("it ends in the middle of a PEM block");
    }
    return blocks;
  }

  static List<X509Certificate> certificates(Path file) throws IOException, CertificateException {
    CertificateFactory factory = CertificateFactory.getInstance("X.509");
    List<X509Certificate> certificates = new ArrayList<>();
    for (Pem block : read(file)) {
      if (block.label.endsWith("CERTIFICATE")) {
        certificates.add(
            (X509Certificate) factory.generateCertificate(new ByteArrayInputStream(block.der())));
      }
    }
    return certificates;
  }

  byte[] der() {
    return Base64.getMimeDecoder().decode(base64);
  }
}
