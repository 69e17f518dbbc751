package dev.picket.tests.store.persistence;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.exceptions.JedisDataException;

/** Puts data into a server and reads it out, with each byte as one character. */
final class Data {
  private static final long FAR_FUTURE_MILLIS = 32_000_000_000_000L;

  private Data() {}

  /** An error comes back as its text, after a "-". */
  static Object call(Jedis jedis, Object... words) {
    return pipeline(jedis, List.of(List.of(words))).get(0);
  }

  static List<Object> pipeline(Jedis jedis, List<List<Object>> commands) {
    var connection = jedis.getConnection();
    for (List<Object> words : commands) {
      connection.sendCommand(
          () -> bytes(words.get(0)),
          words.stream().skip(1).map(Data::bytes).toArray(byte[][]::new));
    }
    return connection.getMany(commands.size()).stream().map(Data::decode).toList();
  }

  static byte[] bytes(Object word) {
    return word.toString().getBytes(ISO_8859_1);
  }

  private static Object decode(Object reply) {
    if (reply instanceof List<?> items) {
      return items.stream().map(Data::decode).toList();
    }
    if (reply instanceof JedisDataException error) {
      return "-" + error.getMessage();
    }
    return reply instanceof byte[] bytes ? new String(bytes, ISO_8859_1) : reply;
  }

  /** Every type, small and large, with numbers of every width. The committed files hold this. */
  static void fill(Server server, String prefix) {
    Random random = new Random(1);
    List<List<Object>> commands = new ArrayList<>();
    for (int size : List.of(1, 20, 600)) {
      commands.add(List.of("SELECT", size % 16));
      for (int i = 0; i < size; i++) {
        long number = random.nextLong() >> (3 * i % 64);
        Object element =
            List.of(number, "0" + i, "\0\377\r\n" + i, i + "ab".repeat(size / 15)).get(i % 4);
        String key = prefix + size;
        commands.add(List.of("RPUSH", key + "list", element, number));
        commands.add(List.of("SADD", key + "set", element));
        commands.add(List.of("SADD", key + "numbers", number >> (size == 1 ? 50 : 0)));
        commands.add(List.of("HSET", key + "hash", element, number));
        commands.add(
            List.of(
                "ZADD",
                key + "zset",
                List.of(number, "-inf", i / 7.0, "inf", "1e-300").get(i % 5),
                element));
        commands.add(List.of("SET", key + "string" + i % 40, element));
      }
      commands.add(List.of("PEXPIREAT", prefix + size + "hash", FAR_FUTURE_MILLIS + size));
    }
    commands.add(List.of("SET", prefix, ""));
    commands.add(List.of("SETRANGE", prefix + "long", 200_000, "end"));
    for (int length : List.of(63, 64, 125, 126, 4095, 4096, 16_377, 16_378, 16_379)) {
      commands.add(List.of("RPUSH", prefix + "lengths", "x".repeat(length)));
    }
    try (Jedis jedis = server.connect()) {
      assertThat(pipeline(jedis, commands)).noneMatch(reply -> reply.toString().startsWith("-"));
    }
  }

  static Map<String, Object> of(Server server) {
    Map<String, Object> all = new TreeMap<>();
    try (Jedis jedis = server.connect()) {
      for (int database = 0; database < 16; database++) {
        jedis.select(database);
        for (Object key : (List<?>) call(jedis, "KEYS", "*")) {
          all.put(
              database + " " + key, List.of(call(jedis, "PEXPIRETIME", key), value(jedis, key)));
        }
      }
    }
    return all;
  }

  /** The type and then the elements, in an order that does not depend on the encoding. */
  static List<Object> value(Jedis jedis, Object key) {
    String type = (String) call(jedis, "TYPE", key);
    Object content =
        switch (type) {
          case "list" -> call(jedis, "LRANGE", key, 0, -1);
          case "set" -> ((List<?>) call(jedis, "SMEMBERS", key)).stream().sorted().toList();
          case "hash" -> pairs((List<?>) call(jedis, "HGETALL", key));
          case "zset" -> call(jedis, "ZRANGE", key, 0, -1, "WITHSCORES");
          default -> call(jedis, "GET", key);
        };
    return Arrays.asList(type, content);
  }

  private static Map<Object, Object> pairs(List<?> flat) {
    Map<Object, Object> pairs = new TreeMap<>();
    for (int i = 0; i < flat.size(); i += 2) {
      pairs.put(flat.get(i), flat.get(i + 1));
    }
    return pairs;
  }

  static void awaitQuietDisk(Server server) {
    Wait.eventually(
        () ->
            assertThat(server.info())
                .extractingByKeys(
                    "rdb_bgsave_in_progress", "aof_rewrite_in_progress", "aof_rewrite_scheduled")
                .containsOnly("0"));
  }
}
