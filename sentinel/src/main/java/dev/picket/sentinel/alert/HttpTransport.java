package dev.picket.sentinel.alert;

import dev.picket.resp.text.Text;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.channels.UnresolvedAddressException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/**
 * Posts to one webhook. Encoding, DNS, TLS and waiting all happen on threads of its own, which the
 * first alert starts.
 */
final class HttpTransport implements Transport {
  /** One for the queue and one for a test alert. */
  private static final int THREADS = 2;

  private final Webhook webhook;
  private final Supplier<String> ownName;
  private final Executor loop;
  private final ThreadPoolExecutor threads =
      new ThreadPoolExecutor(
          THREADS,
          THREADS,
          10,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          task -> {
            Thread thread = new Thread(task, "picket-webhook");
            thread.setDaemon(true);
            return thread;
          });
  private @Nullable HttpClient client;

  HttpTransport(Webhook webhook, Supplier<String> ownName, Executor loop) {
    this.webhook = webhook;
    this.ownName = ownName;
    this.loop = loop;
    threads.allowCoreThreadTimeOut(true);
  }

  @Override
  public void send(Alert alert, Consumer<Result> onResult) {
    String sender = ownName.get();
    threads.execute(
        () -> {
          Result result = post(alert, sender);
          loop.execute(() -> onResult.accept(result));
        });
  }

  private Result post(Alert alert, String sender) {
    Future<HttpResponse<InputStream>> exchange = null;
    try {
      exchange =
          client().sendAsync(request(alert, sender), HttpResponse.BodyHandlers.ofInputStream());
      // The request's own time-out does not cover a resolver that hangs.
      HttpResponse<InputStream> response =
          exchange.get(webhook.timeoutMillis, TimeUnit.MILLISECONDS);
      response.body().close();
      return resultOf(response);
    } catch (IOException
        | GeneralSecurityException
        | ExecutionException
        | TimeoutException
        | InterruptedException
        | RuntimeException e) {
      if (exchange != null) {
        exchange.cancel(true);
      }
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      return new Result(Transport.Verdict.TRY_AGAIN, describe(e), 0);
    }
  }

  private HttpRequest request(Alert alert, String sender) {
    long now = System.currentTimeMillis();
    String body = webhook.format.body(alert, sender, now, webhook.repeatMillis);
    HttpRequest.Builder request =
        HttpRequest.newBuilder(webhook.target())
            .timeout(Duration.ofMillis(webhook.timeoutMillis))
            .POST(HttpRequest.BodyPublishers.ofString(body));
    webhook.headers.forEach(request::setHeader);
    if (!webhook.secret.isEmpty()) {
      String seconds = Long.toString(now / 1000);
      request.setHeader("X-Picket-Timestamp", seconds);
      request.setHeader(
          "X-Picket-Signature", "sha256=" + Digests.hmac(webhook.secret, seconds + "." + body));
    }
    return request.build();
  }

  private static Result resultOf(HttpResponse<?> response) {
    int code = response.statusCode();
    Transport.Verdict verdict = Transport.Verdict.REFUSED;
    if (code / 100 == 2) {
      verdict = Transport.Verdict.DELIVERED;
    } else if (code >= 500 || code == 408 || code == 429) {
      verdict = Transport.Verdict.TRY_AGAIN;
    }
    long seconds =
        Text.parseLong(response.headers().firstValue("Retry-After").orElse("")).orElse(0);
    return new Result(verdict, "HTTP " + code, TimeUnit.SECONDS.toMillis(seconds));
  }

  /** In words of our own, because an exception's may quote the URL or the receiver. */
  private String describe(Throwable failure) {
    String words = "the connection broke, or the answer was not HTTP";
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof TimeoutException || cause instanceof HttpTimeoutException) {
        return "no answer within " + webhook.timeoutMillis + " ms";
      } else if (cause instanceof UnresolvedAddressException) {
        return "the host name does not resolve";
      } else if (cause instanceof CertificateException) {
        return "the certificate is not trusted, has expired or names another host";
      } else if (cause instanceof SSLException) {
        words = "the TLS handshake failed";
      } else if (cause instanceof ConnectException) {
        words = "cannot connect";
      }
    }
    return words;
  }

  private synchronized HttpClient client() throws IOException, GeneralSecurityException {
    if (client == null) {
      HttpClient.Builder builder = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1);
      if (!webhook.authorities.isEmpty()) {
        builder.sslContext(trustingAuthorities());
      }
      client = builder.build();
    }
    return client;
  }

  private SSLContext trustingAuthorities() throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("JKS");
    store.load(null, null);
    for (Certificate authority : webhook.authorities) {
      store.setCertificateEntry("ca" + store.size(), authority);
    }
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return context;
  }
}
