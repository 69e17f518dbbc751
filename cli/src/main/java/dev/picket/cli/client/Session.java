package dev.picket.cli.client;

import com.google.gson.JsonElement;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.resp.link.Address;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.status.Json;
import dev.picket.sentinel.status.Status;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import redis.clients.jedis.ClientSetInfoConfig;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.JedisPubSub;
import redis.clients.jedis.exceptions.JedisConnectionException;
import redis.clients.jedis.exceptions.JedisDataException;
import redis.clients.jedis.exceptions.JedisException;

/**
 * One connection to one sentinel. What keeps a command from being put to a Picket at all becomes a
 * {@link Failure} that says what to try, and any other error reply a {@link Refusal}.
 */
public final class Session implements AutoCloseable {
  /**
   * A subscriber that hears nothing for so long, not even the answer to a ping, has lost its link.
   */
  public static final int SILENCE_MILLIS = 10_000;

  private static final Pattern HOST_AND_PORT = Pattern.compile("(?:\\[(.+)]|([^:]+)):(\\d{1,5})");
  private static final String TLS_ADVICE =
      "Check that this port speaks TLS. If it asks for a certificate, add --cert and --key.";
  private static final int MAX_NAMES_LISTED = 10;

  private final Access access;
  private final Map<String, String> environment;
  private final Address address;
  private final Jedis jedis;
  private boolean hasAnswered;

  public Session(Access access, Map<String, String> environment, Address address) {
    this.access = access;
    this.environment = environment;
    this.address = address;
    try {
      jedis =
          new Jedis(
              () -> {
                try {
                  return access.open(address);
                } catch (IOException e) {
                  throw new JedisConnectionException(e);
                }
              },
              DefaultJedisClientConfig.builder()
                  .serverDefaultProtocol()
                  .clientSetInfoConfig(ClientSetInfoConfig.DISABLED)
                  .timeoutMillis(Access.TIMEOUT_MILLIS)
                  .blockingSocketTimeoutMillis(SILENCE_MILLIS)
                  .build());
    } catch (JedisException e) {
      throw unreachable("Cannot connect to ", e, "Name a running sentinel with -h and -p.");
    }
    logIn();
  }

  private void logIn() {
    List<String> login = access.login(environment);
    try {
      if (!login.isEmpty()) {
        call(login);
      }
    } catch (Refusal refusal) {
      // As for redis-cli, a password that nobody asks for does no harm.
      if (!refusal.words().contains("without any password configured")) {
        close();
        throw new Failure(Exit.UNREACHABLE, address + " refuses the login: " + refusal.words());
      }
    } catch (Failure lost) {
      close();
      throw lost;
    }
  }

  /** Whether a peer can be dialled. One whose address another has taken is listed with port 0. */
  public static boolean isInReach(Status.Watcher peer) {
    return peer.up() && !peer.address().endsWith(":0");
  }

  /** A connection to another sentinel, with the same credentials. */
  public Session to(Address other) {
    return new Session(access, environment, other);
  }

  /** Reads {@code HOST:PORT}, where an IPv6 address stands in brackets. */
  public static Optional<Address> parse(String text) {
    Matcher parts = HOST_AND_PORT.matcher(text);
    if (!parts.matches()) {
      return Optional.empty();
    }
    String host = parts.group(1) == null ? parts.group(2) : parts.group(1);
    return Optional.of(new Address(host, Integer.parseInt(parts.group(3))));
  }

  public Address address() {
    return address;
  }

  /** Whether the connection has broken, so that the last command may or may not have run. */
  public boolean isLost() {
    return jedis.isBroken();
  }

  /** Allows each later reply this much longer. */
  public void bePatient(int millis) {
    jedis.getConnection().setSoTimeout(Access.TIMEOUT_MILLIS + millis);
  }

  public Object sentinel(String... words) {
    try {
      return call(Stream.concat(Stream.of("SENTINEL"), Stream.of(words)).toList());
    } catch (Refusal refusal) {
      String reply = Text.lower(refusal.words());
      if (reply.startsWith("unknown command")) {
        throw new Failure(
            Exit.UNREACHABLE,
            address
                + " is not a sentinel. Give a sentinel's port with -p; the usual one is 26379.");
      } else if (reply.startsWith("unknown") && reply.contains("subcommand")) {
        throw new Failure(
            Exit.UNREACHABLE,
            address
                + " does not know SENTINEL "
                + words[0]
                + ": it is a stock sentinel or an older Picket. Name a Picket with -h and -p.");
      } else if (reply.startsWith("no such master") && words.length > 1) {
        throw noSuchMaster(words[1]);
      }
      throw refusal;
    }
  }

  /** A subcommand whose reply is one string of JSON. */
  public JsonElement json(String... words) {
    try {
      return JsonParser.parseString(text(sentinel(words)));
    } catch (JsonParseException e) {
      throw new Failure(
          Exit.UNREACHABLE,
          address + " did not answer SENTINEL " + words[0] + " as a Picket does.");
    }
  }

  /** Of one master or, without a name, of all. */
  public JsonElement statusJson(@Nullable String name) {
    return name == null ? json("STATUS") : json("STATUS", name);
  }

  public Status status(@Nullable String name) {
    return Json.read(statusJson(name).toString(), Status.class);
  }

  /** A subcommand whose reply is a list of names and values. */
  public Map<String, String> map(String... words) {
    return mapOf(sentinel(words));
  }

  /** A subcommand whose reply is a list of such lists. */
  public List<Map<String, String>> maps(String... words) {
    return ((List<?>) sentinel(words)).stream().map(Session::mapOf).toList();
  }

  private static Map<String, String> mapOf(Object reply) {
    List<?> items = (List<?>) reply;
    Map<String, String> map = new LinkedHashMap<>();
    for (int i = 0; i + 1 < items.size(); i += 2) {
      map.put(text(items.get(i)), text(items.get(i + 1)));
    }
    return map;
  }

  private static String text(Object reply) {
    return reply instanceof byte[] bytes ? Text.of(bytes) : String.valueOf(reply);
  }

  /** Delivers every event until the subscriber unsubscribes. */
  public void subscribe(JedisPubSub subscriber) {
    try {
      jedis.psubscribe(subscriber, "*");
    } catch (JedisException e) {
      throw translated(e);
    }
  }

  private Object call(List<String> words) {
    byte[][] arguments = words.stream().skip(1).map(Text::bytes).toArray(byte[][]::new);
    try {
      Object reply = jedis.sendCommand(() -> Text.bytes(words.get(0)), arguments);
      hasAnswered = true;
      return reply;
    } catch (JedisException e) {
      throw translated(e);
    }
  }

  private RuntimeException translated(JedisException e) {
    if (!(e instanceof JedisDataException)) {
      String hint = access.usesTls() ? TLS_ADVICE : "If it speaks TLS, add --tls.";
      return unreachable("Lost the connection to ", e, hasAnswered ? "" : hint);
    }
    Refusal refusal = new Refusal(String.valueOf(e.getMessage()));
    return switch (refusal.code()) {
      case "NOAUTH" ->
          new Failure(
              Exit.UNREACHABLE,
              address + " needs a password. Set REDISCLI_AUTH, or give it with -a.");
      case "NOPERM", "DENIED" ->
          new Failure(Exit.UNREACHABLE, address + " refuses: " + refusal.words());
      default -> refusal;
    };
  }

  private Failure unreachable(String what, JedisException e, String hint) {
    Throwable cause = e.getCause() == null ? e : e.getCause();
    String words = String.valueOf(cause.getMessage()).replaceAll("\\.$", "");
    String advice = hint;
    if (cause instanceof UnknownHostException) {
      words = "the name does not resolve";
    } else if (cause instanceof SocketTimeoutException) {
      words = "it did not answer in time";
    } else if (cause instanceof SSLException && words.contains("PKIX")) {
      words = "its certificate is not trusted";
      advice = "Name its authority with --cacert.";
    } else if (cause instanceof SSLException) {
      advice = TLS_ADVICE;
    }
    return new Failure(Exit.UNREACHABLE, (what + address + ": " + words + ". " + advice).strip());
  }

  private Failure noSuchMaster(String name) {
    List<String> names = new ArrayList<>();
    maps("MASTERS").forEach(master -> names.add(String.valueOf(master.get("name"))));
    String known = String.join(", ", names.subList(0, Math.min(names.size(), MAX_NAMES_LISTED)));
    return new Failure(
        Exit.FAILED,
        address
            + " watches no master named '"
            + name
            + "'."
            + (names.isEmpty()
                ? ""
                : " It watches: " + known + (names.size() > MAX_NAMES_LISTED ? ", ..." : ".")));
  }

  @Override
  public void close() {
    try {
      jedis.close();
    } catch (JedisException broken) {
      // The socket is closed all the same.
    }
  }
}
