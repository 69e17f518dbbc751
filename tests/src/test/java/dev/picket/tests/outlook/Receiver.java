package dev.picket.tests.outlook;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonParser;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.ToIntFunction;
import javax.net.ssl.SSLContext;

/** A webhook's other end, on loopback. */
final class Receiver implements AutoCloseable {
  record Post(String path, Headers headers, String body, int answer) {
    String field(String path) {
      return Web.at(JsonParser.parseString(body), path);
    }
  }

  private final HttpServer server;
  final List<Post> posts = new CopyOnWriteArrayList<>();

  /** The status code for a body. */
  volatile ToIntFunction<String> answer = body -> 200;

  /** Speaks HTTPS if there is a context. */
  Receiver(SSLContext tls) throws IOException {
    var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    server = tls == null ? HttpServer.create(address, 0) : HttpsServer.create(address, 0);
    if (server instanceof HttpsServer secure) {
      secure.setHttpsConfigurator(new HttpsConfigurator(tls));
    }
    server.createContext("/", this::take);
    server.start();
  }

  private void take(HttpExchange exchange) throws IOException {
    try (exchange) {
      String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
      int code = answer.applyAsInt(body);
      posts.add(
          new Post(exchange.getRequestURI().getPath(), exchange.getRequestHeaders(), body, code));
      exchange.sendResponseHeaders(code, -1);
    }
  }

  String url(String path) {
    return (server instanceof HttpsServer ? "https" : "http")
        + "://127.0.0.1:"
        + server.getAddress().getPort()
        + path;
  }

  /** Those of this event that it answered with 200. */
  List<Post> taken(String event) {
    return posts.stream()
        .filter(post -> post.answer() == 200 && post.field("event").equals(event))
        .toList();
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
