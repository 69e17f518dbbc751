package dev.picket.tests.store.differential;

import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

/** The scripts of the random comparison. */
final class Scripts {
  static final String FORMS =
      """
      30 !(EVAL|EVAL|EVAL|EVAL_RO) <caller> 0 <scripted>
      5 !EVAL <mover> 2 <list> <key> <db>
      10 !EVAL <formatter> 0 <plain-float> <integer> <value>
      10 !EVAL <searcher> 0 <letters> <lua-pattern>
      2 !SCRIPT (FLUSH|LOAD <caller>)
      4 !FUNCTION LOAD [REPLACE] <library>
      1 !FUNCTION (DELETE lib|FLUSH|LIST WITHCODE|STATS)
      10 !(FCALL|FCALL|FCALL_RO) run 0 <scripted>
      """;

  /** Commands whose replies must agree to the byte. */
  static final String COMMANDS =
      "SET <string> <value>|GET <string>|INCRBY <string> <integer>|MGET {<key>}|DEL <key>|TYPE <key>"
          + "|RPUSH <list> {<value>}|LPOP <list>|LRANGE <list> <index> <index>|HSET <hash> <member> <value>"
          + "|HMGET <hash> {<member>}|SADD <set> {<member>}|ZADD <zset> <plain-float> <member>"
          + "|ZSCORE <zset> <member>|ZRANGE <zset> <index> <index> WITHSCORES|SELECT <db>|MULTI|GET|NONSENSE";

  static final List<String> CALLERS =
      List.of(
          "return redis.call(unpack(ARGV))",
          "return redis.pcall(unpack(ARGV))",
          "redis.setresp(3) return {redis.pcall(unpack(ARGV))}",
          "return {pcall(redis.call, unpack(ARGV))}",
          "#!lua\nreturn {redis.call(unpack(ARGV)), redis.call(unpack(ARGV))}",
          "#!lua flags=no-writes\nreturn redis.call(unpack(ARGV))",
          "return cjson.decode(cjson.encode({redis.call(unpack(ARGV))}))",
          "return cmsgpack.unpack(cmsgpack.pack(redis.call(unpack(ARGV))))",
          "redis.call(unpack(ARGV))\nerror('after the call')");

  static final String MOVER =
      "local item = redis.call('lpop', KEYS[1]) redis.call('select', ARGV[1])"
          + " return item and redis.call('rpush', KEYS[2], item)";

  static final String FORMATTER =
      "local a, b = tonumber(ARGV[1]), tonumber(ARGV[2]) or 1 local c = a / 7 + b + 0.1"
          + " return {c .. '', c, bit.tohex(b), struct.pack('>di2', c, b % 100), cmsgpack.pack(a, b), cjson.encode{c},"
          + " string.format('%g %8.3f %+.10e %05d %q', c, c, c, b, ARGV[3]), ARGV[3]:upper():reverse()}";

  static final String SEARCHER =
      "return {{ARGV[1]:find(ARGV[2])}, {ARGV[1]:match(ARGV[2], 2)}, {ARGV[1]:gsub(ARGV[2], '<%1>')}}";

  static final String LIBRARY =
      "#!lua name=lib\nredis.register_function('run', function(keys, args) return redis.call(unpack(args)) end)";

  private static final List<String> PATTERN_PARTS =
      List.of(
          "a", "b", ".", "a*", ".-", "b+", "c?", "(a+)", "(.)", "()", "%1", "[ab]", "[^a]*", "%l",
          "%bab", "%f[b]", "^", "$", "(", "[");

  private Scripts() {}

  static String pattern(Random random) {
    return random
        .ints(random.nextInt(1, 5), 0, PATTERN_PARTS.size())
        .mapToObj(PATTERN_PARTS::get)
        .collect(Collectors.joining());
  }
}
