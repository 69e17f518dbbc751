package dev.picket.tests.store.replication;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.params.SetParams;

/** Writing to servers and comparing what they hold. */
final class Data {
  private static final List<Integer> DATABASES = List.of(0, 3);

  private Data() {}

  /** Writes every type in ways that show if one is applied twice, and leaves the stream in db 3. */
  static void write(Server server, String mark) {
    try (Jedis jedis = server.connect()) {
      for (int database : DATABASES) {
        jedis.select(database);
        jedis.set("expiring-" + mark, mark, SetParams.setParams().ex(3600));
        jedis.set("large-" + mark, mark.repeat(30_000));
        jedis.sadd("set", mark + 1, mark + 2, mark + 3);
        jedis.spop("set");
        var transaction = jedis.multi();
        transaction.incr("counter");
        transaction.rpush("list", mark);
        transaction.hincrBy("hash", mark, 2);
        transaction.zincrby("zset", 1.5, mark);
        transaction.exec();
      }
    }
  }

  static void follow(Server replica, Server master) {
    replica.call("REPLICAOF", master.address().getHost(), master.address().getPort());
    replica.awaitFollowing(master);
  }

  /** Waits until the replicas are at the master's place in its stream, and compares the data. */
  static void assertCopied(Server master, Server... replicas) {
    for (Server replica : replicas) {
      Wait.eventually(() -> assertThat(place(replica)).isEqualTo(place(master)));
      assertThat(of(replica)).isNotEmpty().isEqualTo(of(master));
    }
  }

  private static String place(Server server) {
    Map<String, String> info = server.info();
    return info.get("master_replid") + ":" + info.get("master_repl_offset");
  }

  static Map<String, Object> of(Server server) {
    Map<String, Object> data = new TreeMap<>();
    try (Jedis jedis = server.connect()) {
      for (int database : DATABASES) {
        jedis.select(database);
        for (String key : jedis.keys("*")) {
          Object value =
              switch (jedis.type(key)) {
                case "list" -> jedis.lrange(key, 0, -1);
                case "set" -> jedis.smembers(key);
                case "hash" -> jedis.hgetAll(key);
                case "zset" -> jedis.zrangeWithScores(key, 0, -1);
                default -> jedis.get(key).hashCode();
              };
          data.put(database + "/" + key, List.of(value, jedis.pexpireTime(key)));
        }
      }
    }
    return data;
  }
}
