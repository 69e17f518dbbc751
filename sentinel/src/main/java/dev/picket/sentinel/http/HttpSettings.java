package dev.picket.sentinel.http;

import dev.picket.resp.config.ConfigException;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.SecretFile;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import java.nio.file.Path;
import java.util.Optional;

/** The {@code sentinel http} directives, checked. An empty text means that one is not set. */
public final class HttpSettings {
  private static final String PASS = "sentinel http-pass";
  private static final String PASS_FILE = "sentinel http-pass-file";

  final String host;
  final int port;
  final String password;
  final String certFile;
  final String keyFile;
  final Path dir;

  /** Empty if HTTP is off. Opens no socket. */
  public static Optional<HttpSettings> of(Settings settings) throws ConfigException {
    Statement http = settings.find(Directives.HTTP).orElse(null);
    return http == null ? Optional.empty() : Optional.of(new HttpSettings(http, settings));
  }

  private HttpSettings(Statement http, Settings settings) throws ConfigException {
    host = http.arg(0).equals("*") ? "0.0.0.0" : http.arg(0).replaceFirst("^\\[(.*)]$", "$1");
    port = (int) http.number();
    dir = settings.dir();
    certFile = settings.text("sentinel http-tls-cert-file");
    keyFile = settings.text("sentinel http-tls-key-file");
    if (certFile.isEmpty() != keyFile.isEmpty()) {
      throw http.error("HTTPS needs both http-tls-cert-file and http-tls-key-file.");
    }
    Statement file = settings.find(PASS_FILE).orElse(null);
    Statement inline = settings.find(PASS).orElse(null);
    if (file != null && inline != null) {
      throw file.error("Give http-pass or http-pass-file, not both.");
    }
    if (inline != null && inline.value().isEmpty()) {
      throw inline.error("http-pass is empty. To do without a password, remove the line.");
    }
    password =
        file == null
            ? settings.text(PASS)
            : SecretFile.read(dir, file.value(), "http-pass-file", file);
  }
}
