package dev.picket.resp.net;

import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Resolver;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.security.Security;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Asks the operating system's resolver, so that /etc/hosts and nsswitch apply, on threads of its
 * own. Callers who ask for a name at the same time share one look-up, so a name that hangs takes up
 * one thread only. Every call asks anew, but if the resolver is slow and knew the name the last
 * time, that address is given, so that connections can be opened while the resolver hangs.
 */
public final class SystemResolver implements Resolver {
  private static final long TIMEOUT_MILLIS = 5000;
  private static final long PATIENCE_MILLIS = 100;
  private static final long OVERDUE_MILLIS = 2000;
  private static final int MAX_NAMES_REMEMBERED = 4096;
  private static final int THREADS = 8;
  private static final int MAX_NAMES_IN_FLIGHT = 1024;

  private final VertxLoop loop;
  private final Function<String, Optional<String>> blockingLookUp;
  private final long timeoutMillis;
  private final Map<String, LookUp> inFlight = new LinkedHashMap<>();
  private final Map<String, String> lastKnown = new LinkedHashMap<>();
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

  private record LookUp(long startedAt, Set<Waiter> waiters) {}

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
    return NetUtil.isValidIpV4Address(host) || parse(host).isPresent();
  }

  @Override
  public void resolve(String host, Consumer<Optional<String>> onResult) {
    Optional<String> literal = parse(host).map(SystemResolver::format);
    LookUp lookUp = inFlight.get(host);
    if (literal.isPresent() || (lookUp == null && inFlight.size() >= MAX_NAMES_IN_FLIGHT)) {
      loop.execute(() -> onResult.accept(literal));
      return;
    }
    if (lookUp == null) {
      lookUp = new LookUp(loop.nowMillis(), new LinkedHashSet<>());
      inFlight.put(host, lookUp);
      pool.execute(
          () -> {
            Optional<String> address = blockingLookUp.apply(host);
            loop.execute(() -> finish(host, address));
          });
    }
    Optional<String> known = Optional.ofNullable(lastKnown.get(host));
    long patienceLeft = Math.max(0, lookUp.startedAt() + PATIENCE_MILLIS - loop.nowMillis());
    long waitMillis = known.isPresent() ? patienceLeft : timeoutMillis;
    lookUp.waiters().add(new Waiter(lookUp.waiters(), onResult, waitMillis, known));
  }

  /** A name that the resolver should long since have answered about. */
  public Optional<String> overdueName() {
    return inFlight.entrySet().stream()
        .findFirst()
        .filter(oldest -> loop.nowMillis() - oldest.getValue().startedAt() >= OVERDUE_MILLIS)
        .map(Map.Entry::getKey);
  }

  private void finish(String host, Optional<String> address) {
    LookUp lookUp = Objects.requireNonNull(inFlight.remove(host));
    // A resolver that cannot be reached gives up after seconds, and that says nothing of the name.
    if (address.isPresent() || loop.nowMillis() - lookUp.startedAt() < OVERDUE_MILLIS) {
      lastKnown.remove(host);
      address.ifPresent(found -> lastKnown.put(host, found));
    }
    if (lastKnown.size() > MAX_NAMES_REMEMBERED) {
      lastKnown.remove(lastKnown.keySet().iterator().next());
    }
    new ArrayList<>(lookUp.waiters()).forEach(waiter -> waiter.answer(address));
  }

  private final class Waiter {
    private final Set<Waiter> company;
    private final Consumer<Optional<String>> onResult;
    private final Loop.Timer deadline;

    Waiter(
        Set<Waiter> company,
        Consumer<Optional<String>> onResult,
        long waitMillis,
        Optional<String> fallback) {
      this.company = company;
      this.onResult = onResult;
      this.deadline = loop.after(waitMillis, () -> answer(fallback));
    }

    void answer(Optional<String> address) {
      company.remove(this);
      deadline.cancel();
      loop.guard(() -> onResult.accept(address));
    }
  }
}
