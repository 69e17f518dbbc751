package dev.picket.resp.tls;

import dev.picket.resp.config.ConfigException;
import io.netty.handler.ssl.CipherSuiteConverter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Applies OpenSSL's cipher lists to the suites that the JVM enables. As in OpenSSL, a word that
 * names nothing selects nothing, and only a list that selects nothing at all is an error.
 */
final class Ciphers {
  private Ciphers() {}

  /** The suites for {@code tls-ciphersuites} (TLS 1.3) and {@code tls-ciphers} (earlier). */
  static List<String> select(List<String> available, String cipherSuites, String ciphers)
      throws ConfigException {
    List<String> modern = available.stream().filter(Ciphers::isTls13).toList();
    List<String> older = available.stream().filter(suite -> suite.contains("_WITH_")).toList();
    if (!cipherSuites.isEmpty()) {
      modern = Arrays.stream(cipherSuites.split(":", -1)).filter(modern::contains).toList();
    }
    if (!ciphers.isEmpty()) {
      older = evaluate(ciphers, older);
    }
    if (modern.isEmpty() || older.isEmpty()) {
      String setting =
          modern.isEmpty() ? "tls-ciphersuites " + cipherSuites : "tls-ciphers " + ciphers;
      throw new ConfigException(setting + " selects no cipher that this JVM enables");
    }
    List<String> all = new ArrayList<>(modern);
    all.addAll(older);
    return all;
  }

  private static boolean isTls13(String suite) {
    return suite.startsWith("TLS_AES_") || suite.startsWith("TLS_CHACHA20_");
  }

  private static List<String> evaluate(String list, List<String> available) {
    Set<String> chosen = new LinkedHashSet<>();
    Set<String> banned = new HashSet<>();
    for (String term : list.replaceAll("@[A-Z]+(=\\d)?", "").split("[:, ]+", -1)) {
      String words = term.replaceFirst("^[-+!]", "");
      List<String> matching = new ArrayList<>(available);
      for (String word : words.split("\\+", -1)) {
        matching.removeIf(suite -> !matches(word, suite));
      }
      if (term.startsWith("!")) {
        banned.addAll(matching);
      } else if (term.startsWith("+")) {
        matching.retainAll(chosen);
      }
      if (!term.equals(words)) {
        matching.forEach(chosen::remove);
      }
      if (!term.startsWith("-")) {
        chosen.addAll(matching);
      }
    }
    chosen.removeAll(banned);
    return List.copyOf(chosen);
  }

  private static boolean matches(String word, String suite) {
    return switch (word) {
      case "ALL", "DEFAULT" -> true;
      case "HIGH" -> suite.contains("_AES_") || suite.contains("_CHACHA20_");
      case "kRSA", "RSA" -> suite.startsWith("TLS_RSA_");
      case "aRSA" -> suite.contains("_RSA_WITH_");
      case "ECDHE", "EECDH", "kECDHE", "kEECDH" -> suite.contains("_ECDHE_");
      case "ECDH" -> suite.contains("_ECDH");
      case "DH", "DHE", "EDH", "kDHE", "kEDH" -> suite.contains("_DHE_");
      case "ECDSA", "aECDSA" -> suite.contains("_ECDSA_");
      case "DSS", "aDSS" -> suite.contains("_DSS_");
      case "AES", "CHACHA20", "CBC", "3DES", "RC4" -> suite.contains("_" + word + "_");
      case "AES128", "AES256" -> suite.contains("_AES_" + word.substring(3));
      case "AESGCM" -> suite.contains("_GCM_");
      case "SHA", "SHA1", "SSLv3", "TLSv1", "TLSv1.0" -> suite.endsWith("_SHA");
      case "TLSv1.2" -> !suite.endsWith("_SHA");
      // These name the MAC, which AEAD suites do not have.
      case "SHA256", "SHA384" -> suite.endsWith("_CBC_" + word);
      default -> word.equals(CipherSuiteConverter.toOpenSsl(suite, false));
    };
  }
}
