package dev.picket.sentinel.alert;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.FileErrors;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.SecretFile;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import dev.picket.sentinel.status.Json;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * One {@code sentinel webhook} line, checked, with its files read. Any word of that line may be a
 * secret, so no error repeats one, and everything else refers to a webhook by its name.
 */
public final class Webhook {
  private static final int MAX_WEBHOOKS = 16;
  private static final String FROM_FILE = "file:";
  private static final long ALERTMANAGER_REPEAT_MILLIS = 60_000;

  /** Alertmanager tells nobody of an alert that ends within its group_wait, 30 s by default. */
  private static final long ALERTMANAGER_HOLD_MILLIS = 35_000;

  private final Statement statement;
  private final Path dir;

  final URI url;
  final Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  final List<Certificate> authorities = new ArrayList<>();
  String name;
  Format format = Format.JSON;
  Set<Kind> events = EnumSet.allOf(Kind.class);
  String secret = "";
  long timeoutMillis = 10_000;
  long repeatMillis = -1;
  long holdMillis = -1;

  /** Opens no socket. */
  public static List<Webhook> allOf(Settings settings) throws ConfigException {
    List<Webhook> all = new ArrayList<>();
    for (Statement statement : settings.all(Directives.WEBHOOK)) {
      if (all.size() == MAX_WEBHOOKS) {
        throw statement.error("There can be at most " + MAX_WEBHOOKS + " webhooks.");
      }
      Webhook next = new Webhook(statement, settings.dir(), "webhook-" + (all.size() + 1));
      if (all.stream()
          .anyMatch(other -> other.name.equals(next.name) || other.key().equals(next.key()))) {
        throw statement.error("Another webhook has the same name or URL.");
      }
      all.add(next);
    }
    return all;
  }

  private Webhook(Statement statement, Path dir, String defaultName) throws ConfigException {
    this.statement = statement;
    this.dir = dir;
    this.name = defaultName;
    headers.put("Content-Type", "application/json");
    headers.put("User-Agent", "Picket");
    String given = statement.arg(0);
    url =
        url(
            given.startsWith(FROM_FILE)
                ? read(given.substring(FROM_FILE.length()), "URL file")
                : given);
    List<String> args = statement.args();
    for (int i = 1; i < args.size(); i += 2) {
      if (i + 1 == args.size()) {
        throw statement.error(
            "Each webhook option takes one value, and the last has none. Quote a value with spaces.");
      }
      set(Text.lower(args.get(i)), args.get(i + 1), (i + 1) / 2);
    }
    boolean alertmanager = format == Format.ALERTMANAGER;
    if (repeatMillis < 0) {
      repeatMillis = alertmanager ? ALERTMANAGER_REPEAT_MILLIS : 0;
    }
    if (holdMillis < 0) {
      holdMillis = alertmanager ? ALERTMANAGER_HOLD_MILLIS : 0;
    }
    if (!authorities.isEmpty() && !url.getScheme().equalsIgnoreCase("https")) {
      throw statement.error("ca-file needs an https:// URL.");
    }
  }

  /** The same on every sentinel that posts to this URL, and no use in finding the URL. */
  String key() {
    return Digests.id(url.toString());
  }

  /** Where to post. Alertmanager's own address stands for its API. */
  URI target() {
    boolean bare = url.getRawPath().length() <= 1 && url.getRawQuery() == null;
    return format == Format.ALERTMANAGER && bare ? url.resolve("/api/v2/alerts") : url;
  }

  private URI url(String text) throws ConfigException {
    try {
      URI parsed = new URI(text);
      var unused = HttpRequest.newBuilder(parsed);
      if (parsed.getPort() == 0 || parsed.getPort() > 65535) {
        throw statement.error("The webhook's URL has an invalid port number.");
      }
      String login = parsed.getUserInfo();
      if (login != null) {
        byte[] pair = Text.bytes(login.contains(":") ? login : login + ":");
        headers.put("Authorization", "Basic " + Base64.getEncoder().encodeToString(pair));
      }
      return parsed;
    } catch (URISyntaxException | IllegalArgumentException quotesTheUrl) {
      throw statement.error(
          "A webhook needs an http:// or https:// URL, or file:PATH. The host may hold only"
              + " letters, digits, dots and hyphens, and the rest must be percent-encoded.");
    }
  }

  private void set(String option, String value, int position) throws ConfigException {
    switch (option) {
      case "name" -> {
        if (!value.matches("[A-Za-z0-9_.-]{1,64}")) {
          throw statement.error("A webhook's name is up to 64 letters, digits, '.', '_' and '-'.");
        }
        name = value;
      }
      case "format" -> format = oneOf(EnumSet.allOf(Format.class), value, "format");
      case "events" -> {
        events = EnumSet.noneOf(Kind.class);
        for (String word : value.split(",", -1)) {
          events.add(oneOf(EnumSet.complementOf(EnumSet.of(Kind.TEST)), word.strip(), "events"));
        }
      }
      case "header" -> addHeader(value);
      case "header-file" -> {
        for (String line : read(value, option).lines().filter(l -> !l.isBlank()).toList()) {
          addHeader(line);
        }
      }
      case "secret" -> {
        if (value.isEmpty()) {
          throw statement.error("The webhook's secret is empty.");
        }
        secret = value;
      }
      case "secret-file" -> secret = read(value, option);
      case "ca-file" -> addAuthorities(value);
      case "timeout-milliseconds" -> timeoutMillis = millis(option, value, 1, 60_000);
      case "repeat-milliseconds" -> repeatMillis = millis(option, value, 100, 86_400_000);
      case "hold-milliseconds" -> holdMillis = millis(option, value, 0, 3_600_000);
      default ->
          throw statement.error(
              "The webhook's option number "
                  + position
                  + " is not one of: name, format, events, header, header-file, secret,"
                  + " secret-file, ca-file, timeout-milliseconds, repeat-milliseconds,"
                  + " hold-milliseconds.");
    }
  }

  private <E extends Enum<E>> E oneOf(Collection<E> choices, String word, String option)
      throws ConfigException {
    for (E choice : choices) {
      if (Json.word(choice).equalsIgnoreCase(word)) {
        return choice;
      }
    }
    String words = choices.stream().map(Json::word).collect(Collectors.joining(", "));
    throw statement.error("The choices for a webhook's " + option + " are: " + words + ".");
  }

  private long millis(String option, String word, long min, long max) throws ConfigException {
    long value = Text.parseLong(word).orElse(-1);
    if (value < min || value > max) {
      throw statement.error(option + " must be a number from " + min + " to " + max + ".");
    }
    return value;
  }

  private void addHeader(String line) throws ConfigException {
    int colon = line.indexOf(':');
    String header = line.substring(0, Math.max(0, colon)).strip();
    String value = line.substring(colon + 1).strip();
    if (!header.matches("[A-Za-z0-9_.-]+") || !value.matches("[ -~]*")) {
      throw statement.error("Write a header as \"Name: value\", in printable ASCII.");
    }
    if (Text.lower(header)
        .matches("connection|content-length|expect|host|transfer-encoding|upgrade")) {
      throw statement.error("The header " + header + " cannot be set.");
    }
    headers.put(header, value);
  }

  private void addAuthorities(String path) throws ConfigException {
    try (InputStream in = Files.newInputStream(dir.resolve(path))) {
      byte[] pem = Text.bytes(ConfigText.decode(in.readNBytes(ConfigText.MAX_FILE_BYTES)));
      CertificateFactory factory = CertificateFactory.getInstance("X.509");
      if (!authorities.addAll(factory.generateCertificates(new ByteArrayInputStream(pem)))) {
        throw new CertificateException();
      }
    } catch (IOException e) {
      throw statement.error("Can't read the ca-file: " + FileErrors.reason(e));
    } catch (CertificateException | InvalidPathException e) {
      throw statement.error("The ca-file is not a file of certificates in PEM form.");
    }
  }

  private String read(String path, String what) throws ConfigException {
    return SecretFile.read(dir, path, what, statement);
  }
}
