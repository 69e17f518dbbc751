package dev.picket.sentinel.http;

import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What each path answers. On the HTTP thread only. The sentinel's loop merely copies its state, and
 * for each kind of question only a few times a second, however many clients ask.
 */
final class Routes {
  private static final long FRESH_MILLIS = 250;
  private static final long STALL_MILLIS = 5_000;
  private static final int MAX_QUESTIONS = 32;
  private static final Answer OK = Answer.text(200, "ok");
  private static final Answer NO_SUCH_MASTER = Answer.text(404, "No such master with that name");

  private final Source source;
  private final Map<String, Future<Answer>> shared = new HashMap<>();
  private final Map<String, Answer> files = new HashMap<>();

  Routes(Source source) {
    this.source = source;
  }

  /** Probes must work for a supervisor that has no password. */
  static boolean isProbe(String path) {
    return path.equals("/healthz") || path.equals("/readyz");
  }

  /** Only a caller that has logged in, or need not, is told names. */
  Future<Answer> answer(Context here, String path, @Nullable String master, boolean trusted) {
    String about = master == null ? path : path + "?" + master;
    return switch (path) {
      case "/" -> file("index.html", "text/html");
      case "/status.js", "/draw.js" -> file(path.substring(1), "text/javascript");
      case "/status.css" -> file("status.css", "text/css");
      case "/icon.svg" -> file("icon.svg", "image/svg+xml");
      case "/healthz" -> ask(here, path, () -> OK, Function.identity());
      case "/readyz" ->
          ask(here, path + trusted, source::objections, why -> readiness(why, trusted));
      case "/metrics" ->
          ask(
              here,
              path,
              source::sample,
              sample -> new Answer(200, Metrics.CONTENT_TYPE, Buffer.buffer(Metrics.of(sample))));
      case "/api/status" -> ask(here, about, () -> source.status(master), Routes::json);
      case "/api/history" -> ask(here, about, () -> source.history(master), Routes::json);
      default -> Future.succeededFuture(Answer.text(404, "Not found"));
    };
  }

  private static Answer readiness(List<String> objections, boolean trusted) {
    if (objections.isEmpty()) {
      return OK;
    }
    return Answer.text(503, trusted ? String.join("\n", objections) : "Not ready");
  }

  private static Answer json(Optional<?> value) {
    return value.map(Answer::json).orElse(NO_SUCH_MASTER);
  }

  private <T> Future<Answer> ask(
      Context here, String question, Supplier<T> onLoop, Function<T, Answer> render) {
    if (!source.isRunning()) {
      return Future.succeededFuture(Answer.text(503, "The sentinel is starting or stopping"));
    }
    Future<Answer> answer = shared.get(question);
    if (answer != null) {
      return answer;
    }
    if (shared.size() >= MAX_QUESTIONS && question.contains("?")) {
      return Future.succeededFuture(Answer.text(429, "Too many questions about single masters"));
    }
    Promise<T> copied = Promise.promise();
    answer = copied.future().map(render).timeout(STALL_MILLIS, TimeUnit.MILLISECONDS);
    shared.put(question, answer);
    // The question is forgotten only once the loop has taken it, so a stalled loop gets no more.
    copied
        .future()
        .onComplete(done -> here.owner().setTimer(FRESH_MILLIS, timer -> shared.remove(question)));
    source
        .loop()
        .execute(
            () -> {
              try {
                T copy = onLoop.get();
                here.runOnContext(unused -> copied.complete(copy));
              } catch (RuntimeException e) {
                here.runOnContext(unused -> copied.fail(e));
              }
            });
    return answer;
  }

  private Future<Answer> file(String name, String type) {
    return Future.succeededFuture(files.computeIfAbsent(name, unused -> load(name, type)));
  }

  private static Answer load(String name, String type) {
    try (InputStream in = Objects.requireNonNull(Routes.class.getResourceAsStream(name), name)) {
      return new Answer(200, type + "; charset=utf-8", Buffer.buffer(in.readAllBytes()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
