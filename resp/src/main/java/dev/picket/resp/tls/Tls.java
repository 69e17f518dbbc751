package dev.picket.resp.tls;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.ImmediateExecutor;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/**
 * TLS for incoming and outgoing connections, from files that are watched for renewal.
 *
 * <p>The costly steps of a handshake run off the loop, on one thread for each direction, so that a
 * flood of clients delays neither the loop nor this server's own links.
 */
public final class Tls {
  private static final long RENEWAL_CHECK_MILLIS = 1000;
  private static final long HANDSHAKE_TIMEOUT_MILLIS = 10_000;
  private static final String KEEPING = "Keeping the previous TLS certificates. ";

  private final Path dir;
  private final Log log;
  private final ExecutorService incoming = thread("picket-tls-in");
  private final ExecutorService outgoing = thread("picket-tls-out");
  private final ScheduledExecutorService watcher = thread("picket-tls-renewal");
  private volatile Contexts contexts;
  private TlsOptions options;
  private List<Integer> triedFiles;

  /** A renewal that loads but is outside its dates, perhaps only because the clocks differ. */
  private @Nullable Contexts waiting;

  private Tls(TlsOptions options, Path dir, Log log) throws ConfigException {
    this.options = options;
    this.dir = dir;
    this.log = log;
    this.triedFiles = fingerprint();
    this.contexts = new Contexts(options, dir);
  }

  /** Reads the files, and starts watching them. */
  public static Tls load(TlsOptions options, Path dir, Log log) throws ConfigException {
    // Redis does not renegotiate, and a client that does could keep the server busy for free.
    System.getProperties().putIfAbsent("jdk.tls.rejectClientInitiatedRenegotiation", "true");
    Tls tls = new Tls(options.copy(), dir, log);
    invalidity(tls.contexts).ifPresent(problem -> log.write(Level.WARNING, problem));
    var unused =
        tls.watcher.scheduleWithFixedDelay(
            tls::renew, RENEWAL_CHECK_MILLIS, RENEWAL_CHECK_MILLIS, TimeUnit.MILLISECONDS);
    return tls;
  }

  private static ScheduledExecutorService thread(String name) {
    return Executors.newSingleThreadScheduledExecutor(
        task -> {
          Thread thread = new Thread(task, name);
          thread.setDaemon(true);
          return thread;
        });
  }

  /** An engine with the current certificate, for a listener that makes its own handlers. */
  public SSLEngine serverEngine() {
    return contexts.serverEngine();
  }

  public SslHandler serverHandler() {
    return serverHandler(incoming);
  }

  /** For a loop that cannot run tasks now, and so would never hear from the other thread. */
  public SslHandler inlineServerHandler() {
    return serverHandler(ImmediateExecutor.INSTANCE);
  }

  private SslHandler serverHandler(Executor costlySteps) {
    SslHandler handler = new SslHandler(contexts.serverEngine(), costlySteps);
    handler.setHandshakeTimeoutMillis(HANDSHAKE_TIMEOUT_MILLIS);
    return handler;
  }

  /** The handshake has no time-out of its own, since the dialer's covers it. */
  public SslHandler clientHandler() {
    SslHandler handler = new SslHandler(contexts.clientEngine(), outgoing);
    handler.setHandshakeTimeoutMillis(0);
    return handler;
  }

  /** Reads the files that the options name now. If that fails, nothing changes. */
  public synchronized void reconfigure(TlsOptions changed) throws ConfigException {
    TlsOptions copy = changed.copy();
    contexts = new Contexts(copy, dir);
    options = copy;
    waiting = null;
    triedFiles = fingerprint();
    invalidity(contexts).ifPresent(problem -> log.write(Level.WARNING, problem));
  }

  private synchronized void renew() {
    List<Integer> files = fingerprint();
    boolean changed = !files.equals(triedFiles);
    if (!changed && waiting == null) {
      return;
    }
    triedFiles = files;
    try {
      Contexts renewed = changed || waiting == null ? new Contexts(options, dir) : waiting;
      Optional<String> problem = invalidity(renewed);
      waiting = problem.isPresent() && invalidity(contexts).isEmpty() ? renewed : null;
      if (waiting == null) {
        contexts = renewed;
        log.write(Level.NOTICE, "TLS certificates reloaded");
      } else if (changed) {
        log.write(Level.WARNING, KEEPING + problem.orElseThrow());
      }
    } catch (ConfigException | RuntimeException e) {
      waiting = null;
      log.write(Level.WARNING, KEEPING + e.getMessage());
    }
  }

  private static Optional<String> invalidity(Contexts contexts) {
    for (X509Certificate certificate : contexts.presented()) {
      try {
        certificate.checkValidity();
      } catch (CertificateException e) {
        String subject = certificate.getSubjectX500Principal().getName();
        return Optional.of("The certificate " + subject + " is not valid now: " + e.getMessage());
      }
    }
    return Optional.empty();
  }

  /** Follows the files' content, since their times say little when links are swapped. */
  private List<Integer> fingerprint() {
    List<Integer> hashes = new ArrayList<>();
    try {
      List<Path> files = Contexts.authorityFiles(options, dir);
      Stream.of(options.certFile, options.keyFile, options.clientCertFile, options.clientKeyFile)
          .filter(file -> !file.isEmpty())
          .forEach(file -> files.add(dir.resolve(file)));
      for (Path file : files) {
        hashes.add(Pem.text(file).hashCode());
      }
    } catch (IOException | RuntimeException e) {
      hashes.add(e.toString().hashCode());
    }
    return hashes;
  }

  public void close() {
    watcher.shutdownNow();
    incoming.shutdown();
    outgoing.shutdown();
  }
}
