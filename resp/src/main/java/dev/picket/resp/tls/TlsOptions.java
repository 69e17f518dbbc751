package dev.picket.resp.tls;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Directives;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.List;

/** The {@code tls-*} directives other than the port. An empty text means that one is not set. */
public final class TlsOptions {
  private static final List<String> DEFAULT_PROTOCOLS = List.of("TLSv1.2", "TLSv1.3");

  String certFile = "";
  String keyFile = "";
  String keyPassword = "";
  String clientCertFile = "";
  String clientKeyFile = "";
  String clientKeyPassword = "";
  String caFile = "";
  String caDir = "";
  String authClients = "yes";
  List<String> protocols = DEFAULT_PROTOCOLS;
  String ciphers = "";
  String cipherSuites = "";
  boolean preferServerCiphers;
  private boolean replication;

  public TlsOptions(Directives directives) {
    directives.text("tls-cert-file", value -> certFile = value);
    directives.text("tls-key-file", value -> keyFile = value);
    directives.text("tls-key-file-pass", value -> keyPassword = value);
    directives.text("tls-client-cert-file", value -> clientCertFile = value);
    directives.text("tls-client-key-file", value -> clientKeyFile = value);
    directives.text("tls-client-key-file-pass", value -> clientKeyPassword = value);
    directives.text("tls-ca-cert-file", value -> caFile = value);
    directives.text("tls-ca-cert-dir", value -> caDir = value);
    directives.oneOf("tls-auth-clients", List.of("no", "yes", "optional"), v -> authClients = v);
    directives.list("tls-protocols", this::setProtocols);
    directives.text("tls-ciphers", value -> ciphers = value);
    directives.text("tls-ciphersuites", value -> cipherSuites = value);
    directives.yesNo("tls-prefer-server-ciphers", value -> preferServerCiphers = value);
    directives.yesNo("tls-replication", value -> replication = value);
  }

  /** For other threads, since these options may change. */
  TlsOptions copy() {
    TlsOptions copy = new TlsOptions(new Directives());
    copy.certFile = certFile;
    copy.keyFile = keyFile;
    copy.keyPassword = keyPassword;
    copy.clientCertFile = clientCertFile;
    copy.clientKeyFile = clientKeyFile;
    copy.clientKeyPassword = clientKeyPassword;
    copy.caFile = caFile;
    copy.caDir = caDir;
    copy.authClients = authClients;
    copy.protocols = protocols;
    copy.ciphers = ciphers;
    copy.cipherSuites = cipherSuites;
    copy.preferServerCiphers = preferServerCiphers;
    copy.replication = replication;
    return copy;
  }

  /** For a further port with a certificate of its own, whose clients need none. */
  public static TlsOptions serving(String certFile, String keyFile) {
    TlsOptions options = new TlsOptions(new Directives());
    options.certFile = certFile;
    options.keyFile = keyFile;
    options.authClients = "no";
    return options;
  }

  /** Whether outgoing links use TLS. */
  public boolean replication() {
    return replication;
  }

  private void setProtocols(List<String> arguments, ConfigLine line) throws ConfigException {
    List<String> chosen = new ArrayList<>();
    for (String word : Text.lower(String.join(" ", arguments)).split(" ", -1)) {
      if (word.matches("tlsv1(\\.[123])?")) {
        chosen.add(word.replace("tls", "TLS"));
      } else if (!word.isEmpty()) {
        throw line.error(
            "Invalid tls-protocols specified. Use a combination of 'TLSv1', 'TLSv1.1', 'TLSv1.2'"
                + " and 'TLSv1.3'.");
      }
    }
    protocols = chosen.isEmpty() ? DEFAULT_PROTOCOLS : chosen;
  }
}
