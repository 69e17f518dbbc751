package dev.picket.resp.server;

import dev.picket.resp.acl.AclOptions;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Directives;
import dev.picket.resp.text.Text;
import dev.picket.resp.tls.TlsOptions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The directives about listening, access and TLS. Feed it every line of the config in order. */
public final class ServerOptions {
  private static final int MAX_PORT = 65535;
  private static final int MAX_BIND_ADDRESSES = 16;
  private static final long MIN_REQUEST_BYTES = 1 << 20;

  record Rename(String from, String to, ConfigLine line) {}

  /** A client goes when its unsent bytes pass the hard limit, or stay above the soft one. */
  public record OutputLimit(long hardBytes, long softBytes, int softSeconds) {}

  private final Directives directives = new Directives();
  private final AclOptions acl = new AclOptions(directives);
  private final TlsOptions tls = new TlsOptions(directives);

  final List<Rename> renames = new ArrayList<>();
  int port;
  int tlsPort;
  List<String> bind = List.of("*", "-::*");
  String sourceAddress = "";
  String unixSocket = "";
  int unixSocketMode;
  int backlog = 511;
  int keepAliveSeconds = 300;
  int idleSeconds;
  int maxClients = 10_000;
  boolean protectedMode;
  long maxBulkBytes = 512 << 20;
  long maxQueryBytes = 1 << 30;
  OutputLimit normalOutput = new OutputLimit(0, 0, 0);
  OutputLimit replicaOutput = new OutputLimit(256 << 20, 64 << 20, 60);
  OutputLimit pubsubOutput = new OutputLimit(32 << 20, 8 << 20, 60);

  public ServerOptions(int defaultPort) {
    port = defaultPort;
    directives.integer("port", 0, MAX_PORT, value -> port = value);
    directives.integer("tls-port", 0, MAX_PORT, value -> tlsPort = value);
    directives.list("bind", this::setBind);
    directives.text("bind-source-addr", value -> sourceAddress = value);
    directives.text("unixsocket", value -> unixSocket = value);
    directives.single("unixsocketperm", this::setUnixSocketMode);
    directives.integer("tcp-backlog", 0, Integer.MAX_VALUE, value -> backlog = value);
    directives.integer("tcp-keepalive", 0, Integer.MAX_VALUE, value -> keepAliveSeconds = value);
    directives.integer("timeout", 0, Integer.MAX_VALUE, value -> idleSeconds = value);
    directives.integer("maxclients", 1, Integer.MAX_VALUE, value -> maxClients = value);
    directives.yesNo("protected-mode", value -> protectedMode = value);
    directives.single("proto-max-bulk-len", (a, line) -> maxBulkBytes = requestBytes(a, line));
    directives.single(
        "client-query-buffer-limit", (a, line) -> maxQueryBytes = requestBytes(a, line));
    directives.list("client-output-buffer-limit", this::setOutputLimits);
    directives.add(
        "rename-command",
        arguments -> arguments.size() == 2,
        (arguments, line) -> renames.add(new Rename(arguments.get(0), arguments.get(1), line)));
  }

  /** Applies the line, or returns false if its directive is not one of {@link #directives}. */
  public boolean apply(ConfigLine line) throws ConfigException {
    return directives.apply(line);
  }

  /** The words of the line that are no comment. */
  public List<String> words(ConfigLine line) throws ConfigException {
    return directives.words(line);
  }

  public Set<String> directives() {
    return directives.names();
  }

  /** The port for plain TCP, or 0 for none. */
  public int port() {
    return port;
  }

  /** The port for TLS, or 0 for none. */
  public int tlsPort() {
    return tlsPort;
  }

  public List<String> bind() {
    return bind;
  }

  /** Turns protected mode on, as it is for a data server until its config says otherwise. */
  public void protectByDefault() {
    protectedMode = true;
  }

  public boolean protectedMode() {
    return protectedMode;
  }

  public AclOptions acl() {
    return acl;
  }

  public TlsOptions tls() {
    return tls;
  }

  private void setBind(List<String> addresses, ConfigLine line) throws ConfigException {
    if (addresses.size() > MAX_BIND_ADDRESSES) {
      throw line.error("Too many bind addresses specified.");
    }
    bind = addresses.stream().filter(address -> !address.isEmpty()).toList();
  }

  private void setUnixSocketMode(List<String> arguments, ConfigLine line) throws ConfigException {
    if (!arguments.get(0).matches("0*[0-7]{1,3}")) {
      throw line.error("argument must be an octal number between 0 and 777");
    }
    unixSocketMode = Integer.parseInt(arguments.get(0), 8);
  }

  private static long requestBytes(List<String> arguments, ConfigLine line) throws ConfigException {
    long bytes = Directives.bytes(arguments.get(0), line);
    if (bytes < MIN_REQUEST_BYTES) {
      throw line.error("argument must be at least " + MIN_REQUEST_BYTES);
    }
    return bytes;
  }

  private void setOutputLimits(List<String> arguments, ConfigLine line) throws ConfigException {
    Map<String, OutputLimit> limits = parseOutputLimits(arguments, line);
    normalOutput = limits.getOrDefault("normal", normalOutput);
    pubsubOutput = limits.getOrDefault("pubsub", pubsubOutput);
    replicaOutput = limits.getOrDefault("slave", replicaOutput);
  }

  /** The limits that a line gives, by class: normal, slave or pubsub. */
  public static Map<String, OutputLimit> parseOutputLimits(List<String> arguments, ConfigLine line)
      throws ConfigException {
    Map<String, OutputLimit> limits = new HashMap<>();
    List<String> words = List.of(String.join(" ", arguments).split(" +", -1));
    if (words.size() % 4 != 0) {
      throw line.error("Wrong number of arguments in buffer limit configuration.");
    }
    for (int i = 0; i < words.size(); i += 4) {
      OutputLimit limit =
          new OutputLimit(
              Directives.bytes(words.get(i + 1), line),
              Directives.bytes(words.get(i + 2), line),
              Directives.integer(words.get(i + 3), 0, Integer.MAX_VALUE, line));
      switch (Text.lower(words.get(i))) {
        case "normal", "pubsub" -> limits.put(Text.lower(words.get(i)), limit);
        case "replica", "slave" -> limits.put("slave", limit);
        default ->
            throw line.error("Invalid client class specified in buffer limit configuration.");
      }
    }
    return limits;
  }
}
