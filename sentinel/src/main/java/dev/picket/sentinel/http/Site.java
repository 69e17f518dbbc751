package dev.picket.sentinel.http;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.text.Text;
import dev.picket.resp.tls.Tls;
import dev.picket.resp.tls.TlsOptions;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.net.PemKeyCertOptions;
import io.vertx.core.net.impl.ConnectionBase;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The read-only HTTP port. It has an event loop of its own, so that handshakes, encoding and slow
 * clients never delay the sentinel's.
 */
public final class Site {
  private static final int MAX_CONNECTIONS = 64;
  private static final int MAX_HEADER_BYTES = 16 * 1024;
  private static final int PATIENCE_SECONDS = 10;
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
          + " base-uri 'none'; form-action 'none'; frame-ancestors 'none';"
          + " require-trusted-types-for 'script'";

  private final Vertx vertx;
  private final Routes routes;
  private final byte[] password;
  private final Consumer<Throwable> onFault;

  /** Each open connection, with the timer that ends it. */
  private final Map<HttpConnection, Long> deadlines = new HashMap<>();

  private Site(Vertx vertx, Routes routes, String password, Consumer<Throwable> onFault) {
    this.vertx = vertx;
    this.routes = routes;
    this.password = Text.bytes(password);
    this.onFault = onFault;
  }

  /** Listens until the process ends. Blocks, so it is not for an event loop. */
  public static void open(
      HttpSettings settings, Source source, Consumer<Throwable> onFault, Log log)
      throws ConfigException, IOException {
    HttpServerOptions options =
        new HttpServerOptions()
            .setHttp2ClearTextEnabled(false)
            .setUseAlpn(false)
            .setMaxHeaderSize(MAX_HEADER_BYTES)
            .setSslHandshakeTimeout(PATIENCE_SECONDS)
            .setCompressionSupported(true)
            .setCompressionLevel(1);
    boolean secure = !settings.certFile.isEmpty();
    if (secure) {
      Tls tls =
          Tls.load(TlsOptions.serving(settings.certFile, settings.keyFile), settings.dir, log);
      // Vert.x insists on a key, although the engines bring their own.
      options
          .setSsl(true)
          .setSslEngineOptions(new RenewedTls(tls))
          .setKeyCertOptions(new PemKeyCertOptions());
    }
    Vertx vertx = VertxLoop.start(onFault).vertx();
    Site site = new Site(vertx, new Routes(source), settings.password, onFault);
    Address address = new Address(settings.host, settings.port);
    try {
      vertx
          .createHttpServer(options)
          .connectionHandler(site::admit)
          .exceptionHandler(clientsOwnFault -> {})
          .requestHandler(site::serve)
          .listen(settings.port, settings.host)
          .toCompletionStage()
          .toCompletableFuture()
          .get();
    } catch (ExecutionException e) {
      throw new IOException(
          "Cannot listen for HTTP on "
              + address
              + ": "
              + Objects.requireNonNullElse(e.getCause(), e).getMessage(),
          e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IOException("Interrupted while opening the HTTP port", e);
    }
    log.write(
        Level.NOTICE,
        "The status page is at " + (secure ? "https" : "http") + "://" + address + "/");
  }

  private void admit(HttpConnection connection) {
    connection.exceptionHandler(clientsOwnFault -> {});
    if (deadlines.size() >= MAX_CONNECTIONS) {
      drop(connection);
      return;
    }
    connection.closeHandler(
        closed -> {
          Long timer = deadlines.remove(connection);
          if (timer != null) {
            vertx.cancelTimer(timer);
          }
        });
    deadlines.put(connection, deadline(connection));
  }

  /** Counts from the last whole request, so that a trickle of bytes holds no connection open. */
  private long deadline(HttpConnection connection) {
    return vertx.setTimer(1000L * PATIENCE_SECONDS, timer -> drop(connection));
  }

  /** Vert.x's own close waits for unsent bytes, which a client that does not read never takes. */
  private static void drop(HttpConnection connection) {
    var unused = ((ConnectionBase) connection).channel().pipeline().firstContext().close();
  }

  private void serve(HttpServerRequest request) {
    HttpConnection connection = request.connection();
    Long timer = deadlines.get(connection);
    // A client that sends requests without reading the answers would have them pile up here.
    if (timer == null || request.response().writeQueueFull()) {
      drop(connection);
      return;
    }
    vertx.cancelTimer(timer);
    deadlines.put(connection, deadline(connection));
    answer(request)
        .otherwise(this::failure)
        .onSuccess(answer -> respond(request.response(), answer));
  }

  private Future<Answer> answer(HttpServerRequest request) {
    HttpServerResponse response = request.response();
    if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
      response.putHeader("Allow", "GET, HEAD");
      return Future.succeededFuture(Answer.text(405, "This port is read-only"));
    }
    String path = String.valueOf(request.path());
    boolean trusted = password.length == 0 || isPassword(request.getHeader("Authorization"));
    if (!trusted && !Routes.isProbe(path)) {
      response.putHeader("WWW-Authenticate", "Basic realm=\"Picket\", charset=\"UTF-8\"");
      return Future.succeededFuture(Answer.text(401, "A password is needed"));
    }
    String master;
    try {
      master = request.getParam("master");
    } catch (IllegalArgumentException malformed) {
      return Future.succeededFuture(Answer.text(400, "The query is not percent-encoded properly"));
    }
    return routes.answer(vertx.getOrCreateContext(), path, master, trusted);
  }

  /** Takes it as a bearer token, or in a basic login under any user name. */
  private boolean isPassword(@Nullable String authorization) {
    String[] words = String.valueOf(authorization).split(" +", 2);
    if (words.length < 2) {
      return false;
    }
    if (words[0].equalsIgnoreCase("Bearer")) {
      return MessageDigest.isEqual(words[1].getBytes(StandardCharsets.ISO_8859_1), password);
    }
    try {
      String login = Text.of(Base64.getDecoder().decode(words[1]));
      byte[] given = Text.bytes(login.substring(login.indexOf(':') + 1));
      return words[0].equalsIgnoreCase("Basic") && MessageDigest.isEqual(given, password);
    } catch (IllegalArgumentException notBase64) {
      return false;
    }
  }

  private Answer failure(Throwable cause) {
    if (cause instanceof TimeoutException) {
      return Answer.text(503, "The sentinel is stalled");
    }
    onFault.accept(cause);
    return Answer.text(500, "Internal error: see the sentinel's log");
  }

  private static void respond(HttpServerResponse response, Answer answer) {
    if (!response.closed()) {
      response
          .setStatusCode(answer.code())
          .putHeader("Content-Type", answer.contentType())
          .putHeader("Cache-Control", "no-store")
          .putHeader("Content-Security-Policy", POLICY)
          .putHeader("X-Content-Type-Options", "nosniff")
          .putHeader("Referrer-Policy", "no-referrer")
          .end(answer.body());
    }
  }
}
