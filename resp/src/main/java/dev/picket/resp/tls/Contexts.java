package dev.picket.resp.tls;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.FileErrors;
import dev.picket.resp.net.Sockets;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManagerFactory;

/** The TLS files as they were at one moment, ready for use in both directions. */
final class Contexts {
  private final TlsOptions options;
  private final Path dir;
  private final List<X509Certificate> authorities = new ArrayList<>();
  private final List<X509Certificate> presented = new ArrayList<>();
  private final SSLContext server;
  private final SSLContext client;
  private final String[] protocols;
  private final String[] suites;

  Contexts(TlsOptions options, Path dir) throws ConfigException {
    this.options = options;
    this.dir = dir;
    readAuthorities();
    server = context("tls-", options.certFile, options.keyFile, options.keyPassword);
    client =
        options.clientCertFile.isEmpty() && options.clientKeyFile.isEmpty()
            ? server
            : context(
                "tls-client-",
                options.clientCertFile,
                options.clientKeyFile,
                options.clientKeyPassword);
    SSLParameters enabled = server.getDefaultSSLParameters();
    protocols =
        Stream.of(enabled.getProtocols())
            .filter(options.protocols::contains)
            .toArray(String[]::new);
    if (protocols.length == 0) {
      throw new ConfigException("tls-protocols names no protocol that this JVM enables");
    }
    suites =
        Ciphers.select(List.of(enabled.getCipherSuites()), options.cipherSuites, options.ciphers)
            .toArray(String[]::new);
  }

  /** The CA files: the one named, and those in the directory under OpenSSL's hashed names. */
  static List<Path> authorityFiles(TlsOptions options, Path dir) throws IOException {
    List<Path> files = new ArrayList<>();
    if (!options.caFile.isEmpty()) {
      files.add(dir.resolve(options.caFile));
    }
    if (!options.caDir.isEmpty()) {
      try (Stream<Path> entries = Files.list(dir.resolve(options.caDir))) {
        entries
            .filter(file -> file.getFileName().toString().matches("[0-9a-f]{8}\\.\\d+"))
            .filter(Files::isRegularFile)
            .sorted()
            .forEach(files::add);
      }
    }
    return files;
  }

  private void readAuthorities() throws ConfigException {
    for (Path file :
        load("tls-ca-cert-dir", options.caDir, unused -> authorityFiles(options, dir))) {
      authorities.addAll(load("the CA certificates in", file.toString(), Contexts::certificates));
    }
    if (authorities.isEmpty() && (options.replication() || !options.authClients.equals("no"))) {
      throw new ConfigException(
          options.caDir.isEmpty()
              ? "Either tls-ca-cert-file or tls-ca-cert-dir must be specified when tls-replication"
                  + " or tls-auth-clients are enabled!"
              : "tls-ca-cert-dir holds no certificate under a hashed name; run: openssl rehash");
    }
  }

  static List<X509Certificate> certificates(Path file)
      throws IOException, GeneralSecurityException {
    List<X509Certificate> certificates = Pem.certificates(file);
    if (certificates.isEmpty()) {
      throw new IOException("it holds no certificate in PEM form");
    }
    return certificates;
  }

  private SSLContext context(String prefix, String certFile, String keyFile, String password)
      throws ConfigException {
    if (certFile.isEmpty() || keyFile.isEmpty()) {
      throw new ConfigException(
          "No " + prefix + (certFile.isEmpty() ? "cert" : "key") + "-file configured!");
    }
    List<X509Certificate> chain = load(prefix + "cert-file", certFile, Contexts::certificates);
    presented.add(chain.get(0));
    completeChain(chain);
    return load(
        prefix + "key-file",
        keyFile,
        file -> {
          Identity identity =
              new Identity(chain, PrivateKeys.read(file, password, chain.get(0).getPublicKey()));
          TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
          trust.init(storeOf(authorities));
          SSLContext context = SSLContext.getInstance("TLS");
          context.init(new KeyManager[] {identity}, trust.getTrustManagers(), null);
          return context;
        });
  }

  static KeyStore storeOf(List<X509Certificate> authorities)
      throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    for (X509Certificate authority : authorities) {
      store.setCertificateEntry("ca" + store.size(), authority);
    }
    return store;
  }

  /**
   * OpenSSL sends a lone certificate together with the intermediates that it finds among the CAs.
   */
  private void completeChain(List<X509Certificate> chain) {
    for (int i = 0; i == chain.size() - 1; i++) {
      X509Certificate last = chain.get(i);
      authorities.stream()
          .filter(ca -> ca.getSubjectX500Principal().equals(last.getIssuerX500Principal()))
          .filter(ca -> !ca.getSubjectX500Principal().equals(ca.getIssuerX500Principal()))
          .filter(ca -> !chain.contains(ca) && hasSigned(ca, last))
          .findFirst()
          .ifPresent(chain::add);
    }
  }

  /** While an authority's key is being replaced, two of them have the same name. */
  private static boolean hasSigned(X509Certificate authority, X509Certificate certificate) {
    try {
      certificate.verify(authority.getPublicKey());
      return true;
    } catch (GeneralSecurityException another) {
      return false;
    }
  }

  private interface Loader<T> {
    T load(Path file) throws IOException, GeneralSecurityException;
  }

  private <T> T load(String what, String file, Loader<T> loader) throws ConfigException {
    try {
      return loader.load(dir.resolve(file));
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new ConfigException("Failed to load " + what + " " + file + ": " + cause(e));
    }
  }

  static String cause(Exception e) {
    return e instanceof FileSystemException file ? FileErrors.reason(file) : Sockets.describe(e);
  }

  /** The certificates that this side shows to others. */
  List<X509Certificate> presented() {
    return presented;
  }

  SSLEngine serverEngine() {
    SSLParameters parameters = new SSLParameters(suites, protocols);
    parameters.setUseCipherSuitesOrder(options.preferServerCiphers);
    if (options.authClients.equals("yes")) {
      parameters.setNeedClientAuth(true);
    } else {
      parameters.setWantClientAuth(options.authClients.equals("optional"));
    }
    SSLEngine engine = server.createSSLEngine();
    engine.setUseClientMode(false);
    engine.setSSLParameters(parameters);
    return engine;
  }

  /** Like Redis, this verifies the server's chain and not its name. */
  SSLEngine clientEngine() {
    SSLEngine engine = client.createSSLEngine();
    engine.setUseClientMode(true);
    engine.setSSLParameters(new SSLParameters(suites, protocols));
    return engine;
  }
}
