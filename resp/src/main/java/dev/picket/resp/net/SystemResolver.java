package dev.picket.resp.net;

import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Resolver;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.security.Security;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Asks the operating system's resolver, so that /etc/hosts and nsswitch apply, on threads of its
 * own. Nothing is cached. Callers who ask for a name at the same time share one look-up, so a name
 * that hangs takes up one thread only.
 */
public final class SystemResolver implements Resolver {
  private static final long TIMEOUT_MILLIS = 5000;
  private static final int THREADS = 8;
  private static final int MAX_NAMES_IN_FLIGHT = 1024;

  private final VertxLoop loop;
  private final Function<String, Optional<String>> blockingLookUp;
  private final long timeoutMillis;
  private final Map<String, Set<Waiter>> inFlight = new HashMap<>();
  private final ThreadPoolExecutor pool =
      new ThreadPoolExecutor(
          THREADS,
          THREADS,
          10,
          TimeUnit.SECONDS,
          new LinkedBlockingQueue<>(),
          task -> {
            Thread thread = new Thread(task, "picket-resolver");
            thread.setDaemon(true);
            return thread;
          });

  public SystemResolver(VertxLoop loop) {
    this(loop, SystemResolver::lookUp, TIMEOUT_MILLIS);
  }

  SystemResolver(VertxLoop loop, Function<String, Optional<String>> lookUp, long timeoutMillis) {
    this.loop = loop;
    this.blockingLookUp = lookUp;
    this.timeoutMillis = timeoutMillis;
    pool.allowCoreThreadTimeOut(true);
  }

  /** The JVM reads these once, so this must run before the process's first look-up. */
  static void disableJvmCache() {
    Security.setProperty("networkaddress.cache.ttl", "0");
    Security.setProperty("networkaddress.cache.negative.ttl", "0");
  }

  /** Looks a name up on the calling thread, which must not be the loop. */
  public static Optional<String> lookUp(String host) {
    disableJvmCache();
    try {
      // The JVM takes an empty name for the loopback address.
      return host.isEmpty() ? Optional.empty() : Optional.of(format(InetAddress.getByName(host)));
    } catch (UnknownHostException | IllegalArgumentException e) {
      return Optional.empty();
    }
  }

  /** An address as Redis prints it: IPv6 in its short form, without brackets. */
  public static String format(InetAddress address) {
    return NetUtil.toAddressString(address);
  }

  /** The address that the text spells out, if it does. Never looks anything up. */
  public static Optional<InetAddress> parse(String host) {
    return host.startsWith("[")
        ? Optional.empty()
        : Optional.ofNullable(NetUtil.createInetAddressFromIpAddressString(host));
  }

  @Override
  public boolean isIpAddress(String host) {
    return parse(host).isPresent();
  }

  @Override
  public void resolve(String host, Consumer<Optional<String>> onResult) {
    Optional<String> literal = parse(host).map(SystemResolver::format);
    Set<Waiter> waiters = inFlight.get(host);
    if (literal.isPresent() || (waiters == null && inFlight.size() >= MAX_NAMES_IN_FLIGHT)) {
      loop.execute(() -> onResult.accept(literal));
      return;
    }
    if (waiters == null) {
      waiters = new LinkedHashSet<>();
      inFlight.put(host, waiters);
      pool.execute(
          () -> {
            Optional<String> address = blockingLookUp.apply(host);
            loop.execute(() -> finish(host, address));
          });
    }
    waiters.add(new Waiter(waiters, onResult));
  }

  private void finish(String host, Optional<String> address) {
    Set<Waiter> waiters = inFlight.remove(host);
    if (waiters != null) {
      new ArrayList<>(waiters).forEach(waiter -> waiter.answer(address));
    }
  }

  private final class Waiter {
    private final Set<Waiter> company;
    private final Consumer<Optional<String>> onResult;
    private final Loop.Timer deadline;

    Waiter(Set<Waiter> company, Consumer<Optional<String>> onResult) {
      this.company = company;
      this.onResult = onResult;
      this.deadline = loop.after(timeoutMillis, () -> answer(Optional.empty()));
    }

    void answer(Optional<String> address) {
      company.remove(this);
      deadline.cancel();
      loop.guard(() -> onResult.accept(address));
    }
  }
}
