package dev.picket.cli.client;

import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.link.Address;
import dev.picket.resp.tls.ClientTls;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How to reach a sentinel, in redis-cli's options. */
public final class Access {
  static final int TIMEOUT_MILLIS = 5_000;

  @Option(
      names = {"-h", "--host"},
      paramLabel = "HOST",
      description = "The sentinel to ask; any one will do (default: 127.0.0.1).")
  private String host = "127.0.0.1";

  @Option(
      names = {"-p", "--port"},
      paramLabel = "PORT",
      description = "Its port (default: 26379).")
  private int port = 26379;

  @Option(
      names = {"-a", "--pass"},
      paramLabel = "PASSWORD",
      description = "Its password. Setting REDISCLI_AUTH instead keeps it out of the process list.")
  private @Nullable String password;

  @Option(names = "--user", paramLabel = "USER", description = "The ACL user to log in as.")
  private @Nullable String user;

  @Option(names = "--tls", description = "Connect with TLS. The next four options imply it.")
  private boolean tls;

  @Option(
      names = "--cacert",
      paramLabel = "FILE",
      description =
          "The authority to trust. Without it Java's own are trusted, and the host's name is checked too.")
  private @Nullable Path authority;

  @Option(names = "--cert", paramLabel = "FILE", description = "The client certificate to show.")
  private @Nullable Path certificate;

  @Option(names = "--key", paramLabel = "FILE", description = "Its private key.")
  private @Nullable Path key;

  @Option(names = "--sni", paramLabel = "NAME", description = "The server name to ask for.")
  private @Nullable String serverName;

  private @Nullable SSLContext context;

  public Address address() {
    if (port < 1 || port > 65_535) {
      throw new Failure(Exit.USAGE, "A port is a number from 1 to 65535, not " + port + ".");
    }
    return new Address(host, port);
  }

  /** The words of {@code AUTH}, or none. */
  List<String> login(Map<String, String> environment) {
    String secret = password == null ? environment.getOrDefault("REDISCLI_AUTH", "") : password;
    if (user != null) {
      return List.of("AUTH", user, secret);
    }
    return secret.isEmpty() ? List.of() : List.of("AUTH", secret);
  }

  boolean usesTls() {
    return tls || authority != null || certificate != null || key != null || serverName != null;
  }

  Socket open(Address to) throws IOException {
    SSLContext secure = usesTls() ? context() : null;
    Socket socket = new Socket();
    try {
      socket.setTcpNoDelay(true);
      socket.setSoTimeout(TIMEOUT_MILLIS);
      socket.connect(new InetSocketAddress(to.host(), to.port()), TIMEOUT_MILLIS);
      return secure == null ? socket : secured(secure, socket, to);
    } catch (IOException | RuntimeException e) {
      socket.close();
      throw e;
    }
  }

  private Socket secured(SSLContext secure, Socket plain, Address to) throws IOException {
    SSLSocket socket =
        (SSLSocket) secure.getSocketFactory().createSocket(plain, to.host(), to.port(), true);
    SSLParameters parameters = socket.getSSLParameters();
    if (authority == null) {
      // A public authority signs for anyone, so its word alone proves nothing.
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
    }
    if (serverName != null) {
      try {
        parameters.setServerNames(List.of(new SNIHostName(serverName)));
      } catch (IllegalArgumentException notAName) {
        throw new Failure(Exit.USAGE, "--sni needs a host name, not '" + serverName + "'.");
      }
    }
    socket.setSSLParameters(parameters);
    try {
      socket.startHandshake();
    } catch (SocketException | SocketTimeoutException e) {
      throw new SSLException("the TLS handshake broke off: " + e.getMessage(), e);
    }
    return socket;
  }

  private SSLContext context() {
    if (key != null && certificate == null) {
      throw new Failure(Exit.USAGE, "--key needs --cert.");
    }
    try {
      context = context == null ? ClientTls.context(authority, certificate, key) : context;
      return context;
    } catch (ConfigException e) {
      throw new Failure(Exit.USAGE, String.valueOf(e.getMessage()));
    }
  }
}
