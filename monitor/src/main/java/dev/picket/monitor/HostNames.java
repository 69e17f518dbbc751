package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Knows which IP address each host name has, so that a name and its address are one server. */
public final class HostNames {
  private static final int MAX_NAMES = 4096;
  private static final int MAX_WAITING_PER_NAME = 1024;
  private static final int MAX_NAME_LENGTH = 255;
  private static final long REFRESH_MILLIS = 5_000;
  private static final long RETRY_MILLIS = 1_000;
  private static final Pattern LEADING_ZEROS = Pattern.compile("(?<![^:])0+");

  private final Context context;
  private final Map<String, Name> names = new LinkedHashMap<>(16, 0.75f, true);

  private static final class Name {
    @Nullable String ip;
    long nextLookUpAt;
    boolean triedOnce;
    boolean failing;

    /** Whether another name has come to its address since it last resolved. */
    boolean contested;

    final List<Runnable> waiting = new ArrayList<>();
  }

  HostNames(Context context) {
    this.context = context;
  }

  /** Whether text from the network can pass as one word in events, hellos and INFO. */
  public static boolean isPlausible(String word) {
    if (word.isEmpty() || word.length() > MAX_NAME_LENGTH) {
      return false;
    }
    for (int i = 0; i < word.length(); i++) {
      char c = word.charAt(i);
      if (c <= ' ' || c >= 127 || c == ',' || c == '[' || c == ']') {
        return false;
      }
    }
    return true;
  }

  public boolean same(Address one, Address other) {
    // Every review asks this several times, and plain equality is by far the cheapest answer.
    return one.port() == other.port()
        && (one.host().equals(other.host())
            || one.host().equalsIgnoreCase(other.host())
            || comparable(one.host()).equals(comparable(other.host())));
  }

  /** An IPv6 address has many spellings. This one has all eight groups, and no leading zeros. */
  private String comparable(String host) {
    String ip = resolved(host);
    if (ip.indexOf(':') < 0) {
      return ip;
    }
    int colons = ip.length() - ip.replace(":", "").length();
    String spelledOut = ip.replace("::", ":".repeat(Math.max(1, 9 - colons)));
    return LEADING_ZEROS.matcher(spelledOut).replaceAll("").toLowerCase(Locale.ROOT);
  }

  /** The form that replies, events, hellos and the saved state carry. */
  public Address announced(Address address) {
    String host = context.settings().announceHostnames ? address.host() : resolved(address.host());
    return host.equals(address.host()) ? address : new Address(host, address.port());
  }

  /**
   * Runs the task once the host has been looked up, with or without success: at once for an IP
   * address, and never for a name while names are not allowed.
   */
  public void whenKnown(String host, Runnable task) {
    if (context.resolver().isIpAddress(host)) {
      task.run();
    } else if (context.settings().resolveHostnames) {
      Name name = lookUp(host);
      if (name.triedOnce) {
        task.run();
      } else if (name.waiting.size() < MAX_WAITING_PER_NAME) {
        name.waiting.add(task);
      }
    }
  }

  /** The host's last known IP address, or the host itself if none is known. */
  String resolved(String host) {
    if (context.resolver().isIpAddress(host)) {
      return host;
    }
    Name name = lookUp(host);
    return name.ip == null || (name.failing && name.contested) ? host : name.ip;
  }

  private Name lookUp(String host) {
    Name name = names.computeIfAbsent(host, unseen -> new Name());
    if (names.size() > MAX_NAMES) {
      names.remove(names.keySet().iterator().next());
    }
    if (context.now() >= name.nextLookUpAt) {
      name.nextLookUpAt = Long.MAX_VALUE;
      context
          .resolver()
          .resolve(
              host,
              found -> {
                // A resolver that is out for a while must not change who is who.
                found.ifPresent(ip -> assign(name, ip));
                name.failing = found.isEmpty();
                name.nextLookUpAt =
                    context.now() + (found.isPresent() ? REFRESH_MILLIS : RETRY_MILLIS);
                name.triedOnce = true;
                List<Runnable> waiting = List.copyOf(name.waiting);
                name.waiting.clear();
                waiting.forEach(Runnable::run);
              });
    }
    return name;
  }

  /** A stopped container's name is denied, and its address goes to the next one that starts. */
  private void assign(Name name, String ip) {
    if (!ip.equals(name.ip)) {
      names.values().forEach(other -> other.contested |= ip.equals(other.ip));
    }
    name.ip = ip;
    name.contested = false;
  }
}
