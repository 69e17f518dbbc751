package dev.picket.resp.tls;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.server.Rig;
import dev.picket.resp.server.Server;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TlsTest {
  private static final String EC = "ec -pkeyopt ec_paramgen_curve:P-256";

  @AutoClose private final Rig rig = new Rig();
  @TempDir Path dir;

  TlsTest() throws IOException {}

  private void openssl(String arguments) throws Exception {
    Process process =
        new ProcessBuilder(("openssl " + arguments).split(" ", -1))
            .directory(dir.toFile())
            .redirectErrorStream(true)
            .start();
    String output = Text.of(process.getInputStream().readAllBytes());
    assertThat(process.waitFor()).as(output).isZero();
  }

  private void selfSigned(String name, String key) throws Exception {
    openssl(
        "req -x509 -nodes -newkey %1$s -subj /CN=%2$s -keyout %2$s.key -out %2$s.crt"
            .formatted(key, name));
  }

  private Server node(String name, String... more) throws ConfigException {
    Stream<String> lines =
        Stream.of(
            "port 0",
            "tls-port " + rig.port,
            "tls-replication yes",
            "tls-cert-file " + name + ".crt",
            "tls-key-file " + name + ".key",
            "tls-ca-cert-file a.crt");
    return rig.create(dir, Stream.concat(lines, Stream.of(more)).toArray(String[]::new));
  }

  private static Server serve(Server server) throws Exception {
    server.bind();
    server.start();
    return server;
  }

  @ParameterizedTest
  @CsvSource({
    "rsa:2048, rsa -traditional",
    "rsa:2048, rsa -traditional -aes256",
    "rsa:2048, pkcs8 -topk8 -v2 des3",
    "rsa:2048, pkcs8 -topk8 -v1 PBE-SHA1-3DES",
    EC + ", ec",
    EC + ", ec -des3",
    EC + ", pkcs8 -topk8 -v2 aes128 -v2prf hmacWithSHA1",
    "ed25519, pkcs8 -topk8"
  })
  void everyFormOfKeyWorks(String key, String conversion) throws Exception {
    selfSigned("a", key);
    openssl(conversion + " -in a.key -out k -passout pass:secret");
    Server server = serve(node("a", "tls-key-file k", "tls-key-file-pass secret"));
    assertThat(rig.pingFrom(server)).isEqualTo("PONG");
  }

  @Test
  void badFilesAreNamed() throws Exception {
    selfSigned("a", EC);
    selfSigned("b", EC);
    openssl("pkcs8 -topk8 -in a.key -out k -passout pass:secret");
    assertThatThrownBy(() -> node("a", "tls-key-file b.key"))
        .hasMessage(
            "Failed to load tls-key-file b.key: the key does not belong to the certificate");
    assertThatThrownBy(() -> node("a", "tls-key-file k")).hasMessageContaining("no password");
    assertThatThrownBy(() -> node("a", "tls-key-file k", "tls-key-file-pass x"))
        .hasMessageContaining("password is wrong");
    assertThatThrownBy(() -> node("c")).hasMessageEndingWith("c.crt: No such file or directory");
  }

  @ParameterizedTest
  @CsvSource({"yes,false", "optional,false", "no,true"})
  void anUntrustedClientCertificateMattersUnlessNoneIsAskedFor(String mode, boolean served)
      throws Exception {
    selfSigned("a", EC);
    selfSigned("b", EC);
    serve(node("a", "tls-auth-clients " + mode));
    assertThat(rig.pingFrom(node("b")).equals("PONG")).isEqualTo(served);
  }

  @Test
  void authoritiesComeFromAHashedDirectoryAndProtocolsMustMeet() throws Exception {
    selfSigned("a", EC);
    openssl("rehash .");
    serve(node("a", "tls-ca-cert-file \"\"", "tls-ca-cert-dir .", "tls-protocols TLSv1.2"));
    assertThat(rig.pingFrom(node("a"))).isEqualTo("PONG");
    assertThat(rig.pingFrom(node("a", "tls-protocols TLSv1.3"))).startsWith("failed: ");
  }

  @Test
  void theChainTakesTheIntermediateThatSignedAndNotItsNamesake() throws Exception {
    selfSigned("root", EC);
    String issue =
        "req -x509 -nodes -newkey "
            + EC
            + " -subj /CN=%1$s -keyout %2$s.key -out %2$s.crt -CA %3$s.crt -CAkey %3$s.key";
    openssl(issue.formatted("issuer", "former", "root"));
    openssl(issue.formatted("issuer", "present", "root"));
    openssl(issue.formatted("a", "a", "present"));
    StringBuilder bundle = new StringBuilder();
    for (String name : List.of("former", "present", "root")) {
      bundle.append(Files.readString(dir.resolve(name + ".crt")));
    }
    Files.writeString(dir.resolve("bundle.crt"), bundle);
    serve(node("a", "tls-ca-cert-file bundle.crt"));
    assertThat(rig.pingFrom(node("a", "tls-ca-cert-file root.crt"))).isEqualTo("PONG");
  }

  @Test
  void aRenewalIsPickedUpAndABrokenOneIsNot() throws Exception {
    selfSigned("a", EC);
    Server server = serve(node("a"));
    Files.copy(dir.resolve("a.crt"), dir.resolve("old.crt"));
    Files.copy(dir.resolve("a.key"), dir.resolve("old.key"));
    Server old = node("old", "tls-ca-cert-file old.crt");
    Files.writeString(dir.resolve("a.crt"), "-----BEGIN CERTIFICATE-----\nMII");
    await().until(() -> rig.log.toString().contains("Keeping the previous TLS certificates"));
    assertThat(rig.pingFrom(old)).isEqualTo("PONG");

    selfSigned("a", EC);
    await().until(() -> rig.log.contains("TLS certificates reloaded"));
    assertThat(rig.pingFrom(server)).isEqualTo("PONG");
    assertThat(rig.pingFrom(old)).startsWith("failed: ");
  }

  @Test
  void cipherListsUseOpenSslsWords() throws ConfigException {
    String modern = "TLS_AES_128_GCM_SHA256";
    String gcm = "TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384";
    String cbc = "TLS_RSA_WITH_AES_128_CBC_SHA";
    List<String> all = List.of(modern, gcm, cbc);
    assertThat(Ciphers.select(all, "", "DEFAULT:!MEDIUM:@STRENGTH")).isEqualTo(all);
    assertThat(Ciphers.select(all, modern, "ECDHE+AESGCM")).containsExactly(modern, gcm);
    assertThat(Ciphers.select(all, "", "!kRSA:HIGH")).containsExactly(modern, gcm);
    assertThat(Ciphers.select(all, "", "AES128-SHA:ECDHE-RSA-AES256-GCM-SHA384"))
        .containsExactly(modern, cbc, gcm);
    assertThatThrownBy(() -> Ciphers.select(all, "", "RC4-MD5")).hasMessageContaining("no cipher");
  }
}
