package dev.picket.tests.store.differential;

import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/**
 * The commands that are tried, one {@link Template} a line. A new family needs a block here, and
 * only if its replies may differ a case in {@link Latitude} or {@link Dialogues}.
 */
final class Families {
  private static final String STRINGS =
      """
      20 SET <string> <value> [NX|XX] [GET]
      SET <string> <value> [NX|XX|GET] (EX <seconds>|PX <millis>|EXAT <date>|PXAT <date-millis>|KEEPTTL)
      3 SET <string> <value> {NX|XX|GET|KEEPTTL|EX <seconds>|PX <millis>|PERSIST}
      (SETEX <string> <seconds>|PSETEX <string> <millis>) <value>
      (SETNX|GETSET|APPEND) <string> <value>
      20 (GET|STRLEN|GETDEL|INCR|DECR) <string>
      GETEX <string> [EX <seconds>|PX <millis>|EXAT <date>|PXAT <date-millis>|PERSIST] [PERSIST]
      (MSET|MSETNX) {<string> <value>}
      5 MGET {<key>}
      (INCRBY|DECRBY) <string> <integer>
      INCRBYFLOAT <string> <float>
      (GETRANGE|SUBSTR) <string> <index> <index>
      SETRANGE <string> <offset> <value>
      3 !MSET {<text> <letters>}
      5 LCS <text> (<text>|<text>|<text>|<lex>) [LEN] [IDX] [MINMATCHLEN <integer>] [WITHMATCHLEN]
      """;

  private static final String KEYS =
      """
      25 (DEL|UNLINK) {<key>}
      (EXISTS|TOUCH) {<key>}
      20 (TYPE|OBJECT ENCODING) <key>
      OBJECT FREQ <key>
      3 (RENAME|RENAMENX) <key> <key>
      5 (RENAME|RENAMENX|COPY) (<hash> <hash>|<list> <list>|<set> <set>|<zset> <zset>)
      COPY (<hash> <hash>|<list> <list>|<set> <set>|<zset> <zset>|<string> <key>) [DB <db>] [REPLACE]
      4 MOVE <key> <db>
      5 (KEYS <glob>|RANDOMKEY|DBSIZE)
      3 SCAN 0 [MATCH <glob>] [COUNT <count>] [TYPE (hash|string|ZSET|other)]
      3 DUMP <key>
      RESTORE (<hash> 0 <hash>|<list> 0 <list>|<set> 0 <set>|<zset> 0 <zset>|<string> 0 <key>) [REPLACE]
      3 !RESTORE <list> ((<far-millis>|-1) <list>|<date-millis> <list> ABSTTL) [REPLACE] [IDLETIME <integer>|FREQ <integer>]
      """;

  private static final String EXPIRY =
      """
      15 (EXPIRE <key> <seconds>|PEXPIRE <key> <millis>) [NX|XX|GT|LT] [XX|GT]
      15 (EXPIREAT <key> <date>|PEXPIREAT <key> <date-millis>) [NX|XX|GT|LT]
      20 (TTL|PTTL|EXPIRETIME|PEXPIRETIME|PERSIST) <key>
      """;

  private static final String DATABASES =
      """
      3 SELECT <db>
      3 SELECT 0
      1 (SWAPDB <db> <db>|SWAPDB <db> <db>|FLUSHDB [SYNC|ASYNC]|FLUSHALL (junk|SYNC ASYNC|junk|[ASYNC]))
      """;

  private static final String TRANSACTIONS =
      """
      20 MULTI
      20 WATCH {<key>}
      5 (EXEC|DISCARD|UNWATCH)
      """;

  private static final String HASHES =
      """
      30 (HSET|HMSET) <hash> {<member> <value>}
      3 HSET <hash> <many-fields>
      HSETNX <hash> <member> <value>
      20 (HGET|HEXISTS|HSTRLEN) <hash> <member>
      20 (HMGET|HDEL) <hash> {<member>}
      1 HDEL <hash> <many-members>
      15 (HLEN|HGETALL|HKEYS|HVALS) <hash>
      HINCRBY <hash> <member> <integer>
      HINCRBYFLOAT <hash> <member> <float>
      HRANDFIELD <hash> [<draws> [WITHVALUES]]
      4 HSCAN <hash> 0 [MATCH <glob>] [COUNT <count>]
      """;

  private static final String LISTS =
      """
      40 (LPUSH|RPUSH) <list> {<member>|<whole>}
      4 (LPUSH|RPUSH) <list> <many-members>
      (LPUSHX|RPUSHX) <list> {<member>}
      15 (LPOP|RPOP) <list> [<count>]
      (LLEN <list>|LINDEX <list> <index>)
      15 LRANGE <list> <index> <index>
      4 LTRIM <list> <index> <index>
      LSET <list> <index> <member>
      15 LINSERT <list> (BEFORE|after) <member> <member>
      LREM <list> <integer> <member>
      15 LPOS <list> <member> [RANK <rank>] [COUNT <count>] [MAXLEN <count>]
      (LMOVE <list> <list> (LEFT|RIGHT) (left|right)|RPOPLPUSH <list> <list>)
      5 (BLMOVE <list> <list> (LEFT|RIGHT) (LEFT|RIGHT)|BRPOPLPUSH <list> <list>) <timeout>
      5 (BLPOP|BRPOP) {<list>} <timeout>
      (LMPOP|BLMPOP <timeout>) <lists> (LEFT|RIGHT) [COUNT <count>]
      """;

  private static final String SETS =
      """
      40 SADD <set> ({<member>}|{<whole>})
      5 SADD <set> <many-members>
      20 (SREM|SMISMEMBER) <set> {<member>}
      1 SREM <set> <many-members>
      15 (SISMEMBER <set> <member>|SCARD <set>|SMEMBERS <set>)
      SMOVE <set> <set> <member>
      SPOP <set> [<count>]
      SRANDMEMBER <set> [<draws>]
      15 (SUNION|SINTER|SDIFF) {<set>}
      (SUNIONSTORE|SINTERSTORE|SDIFFSTORE) <set> {<set>}
      SINTERCARD <sets> [LIMIT <count>]
      4 SSCAN <set> 0 [MATCH <glob>] [COUNT <count>]
      """;

  private static final String SORTED_SETS =
      """
      40 ZADD <zset> {<float> <member>}
      20 ZADD <zset> [NX|XX] [GT|lt] [CH] (INCR <float> <member>|{<float> <member>})
      2 ZADD <zset> {NX|XX|GT|LT|CH|INCR} {<float> <member>}
      6 ZADD <zset> <many-scores>
      ZINCRBY <zset> <float> <member>
      15 (ZREM|ZMSCORE) <zset> {<member>}
      20 ((ZSCORE|ZRANK|ZREVRANK) <zset> <member>|ZCARD <zset>)
      ZCOUNT <zset> <bound> <bound>
      15 (ZRANGE <zset> <index> <index> [REV]|ZREVRANGE <zset> <index> <index>) [WITHSCORES]
      15 ZRANGE <zset> <bound> <bound> BYSCORE [REV] [LIMIT <count> <count>] [WITHSCORES]
      15 (ZRANGEBYSCORE|ZREVRANGEBYSCORE) <zset> <bound> <bound> [WITHSCORES] [LIMIT <count> <count>]
      3 (ZRANGE|ZREVRANGE|ZRANGEBYSCORE) <zset> <index> <index> {REV|BYSCORE|WITHSCORES|LIMIT <count> <count>}
      6 ZRANGESTORE <zset> <zset> (<index> <index>|<bound> <bound> BYSCORE [LIMIT <count> <count>]) [REV]
      6 (ZREMRANGEBYRANK <zset> <index> <index>|ZREMRANGEBYSCORE <zset> <bound> <bound>)
      (ZPOPMIN|ZPOPMAX) <zset> [<count>]
      5 (BZPOPMIN|BZPOPMAX) {<zset>} <timeout>
      (ZMPOP|BZMPOP <timeout>) <zsets> (MIN|max) [COUNT <count>]
      ZRANDMEMBER <zset> [<draws> [WITHSCORES]]
      4 ZSCAN <zset> 0 [MATCH <glob>] [COUNT <count>]
      15 (ZUNION|ZINTER) <operands> [AGGREGATE (SUM|MIN|max)] [WITHSCORES]
      (ZUNION|ZINTER) 3 <operand> <operand> <operand> WEIGHTS <float> <float> <float> [AGGREGATE (MIN|MAX)] WITHSCORES
      (ZUNIONSTORE|ZINTERSTORE) <zset> 2 <operand> <operand> [WEIGHTS <float> <float>] [AGGREGATE (SUM|MIN|MAX)]
      (ZDIFF <operands> [WITHSCORES]|ZDIFFSTORE <zset> <operands>|ZINTERCARD <operands> [LIMIT <count>])
      !ZADD <lex> {0 <member>}
      1 !(ZADD <lex> <many-ties>|DEL <lex>)
      15 (ZRANGEBYLEX|ZREVRANGEBYLEX) <lex> <lex-bound> <lex-bound> [LIMIT <count> <count>]
      (ZRANGE|ZRANGESTORE <zset>) <lex> <lex-bound> <lex-bound> BYLEX [REV] [LIMIT <count> <count>]
      (ZLEXCOUNT|ZLEXCOUNT|ZREMRANGEBYLEX) <lex> <lex-bound> <lex-bound>
      """;

  /** Equal texts come in any order, so ALPHA with BY gets only the texts that it orders by. */
  private static final String SORT =
      """
      !COPY (<list>|<set>|<zset>) <sorted> REPLACE
      5 !SET <weight-key> (<plain-float>|<plain-float>|<float>)
      5 !HSET <record-key> f <plain-float>
      15 (SORT|SORT_RO) <sorted> [LIMIT <index> <count>] [GET <get>] [GET <get>] [ASC|DESC] [ALPHA]
      4 (SORT|SORT|SORT_RO) <sorted> [GET <get>] [DESC] [ALPHA] STORE <list>
      !SORT <sorted> BY (w:*|r:*->f|nosort) [LIMIT <count> <count>] [GET <get>] [DESC] [STORE <list>]
      4 !SORT <sorted> (BY w:* GET w:*|BY r:*->f GET r:*->f) ALPHA [LIMIT <count> <count>] [DESC] [STORE <list>]
      """;

  private static final String BITMAPS =
      """
      SETBIT <string> <bit-offset> (0|1|1|1|<bit>)
      4 GETBIT <string> <bit-offset>
      BITCOUNT <string> [<index> <index> [BYTE|BIT|bit]]
      BITPOS <string> <bit> [<index> [<index> [BYTE|BIT|bit]]]
      6 BITOP (AND|OR|XOR|NOT) <string> (<string>|{<string>})
      15 BITFIELD <string> {[OVERFLOW (WRAP|SAT|FAIL)] (GET <field>|SET <field> <wide>|INCRBY <field> <wide>)}
      4 BITFIELD_RO <string> {GET <field>} [OVERFLOW SAT|GET <field>|GET <field>|SET <field> 1]
      """;

  private static final String HYPERLOGLOGS =
      """
      15 PFADD <hll> [{<value>}|{<element>}|<many-elements>]
      12 PFCOUNT (<hll>|{<hll>})
      4 PFMERGE <hll> [{<hll>}]
      6 (GET|GET|DEL) <hll>
      1 !SET other:0 <letters>
      """;

  private static final String PLACES =
      """
      15 GEOADD <geo> [NX|XX|CH] [CH] ({<place> <member>}|<many-places>)
      1 !GEOADD <geo> (180 85.05112878 corner|-180 -85.05112878 origin|180 0 east)
      5 GEODIST <geo> <member> <member> [<unit>]
      6 (GEOPOS|GEOHASH) (<geo>|<geo>|<zset>) [{<member>|corner|east}]
      20 GEOSEARCH <geo> <area> <order> [WITHDIST] [WITHHASH] [WITHCOORD]
      2 GEOSEARCH <geo> {<area>|FROMMEMBER <member>|BYBOX 1 1 m|ANY|STOREDIST|STORE found:0}
      8 (GEORADIUS|GEORADIUS_RO) <geo> <place> <length> <unit> <order> [WITHDIST] [WITHHASH|WITHCOORD]
      8 (GEORADIUSBYMEMBER|GEORADIUSBYMEMBER_RO) <geo> <member> <length> <unit> <order> [WITHDIST]
      5 GEOSEARCHSTORE (found:0|<geo>) <geo> <area> <order>
      4 (GEORADIUS <geo> <place>|GEORADIUSBYMEMBER <geo> <member>) <length> <unit> <order> STORE found:0
      """;

  private static final List<Template> BY_WEIGHT =
      Stream.of(
              STRINGS,
              KEYS,
              EXPIRY,
              DATABASES,
              TRANSACTIONS,
              HASHES,
              LISTS,
              SETS,
              SORTED_SETS,
              Scripts.FORMS,
              BITMAPS,
              HYPERLOGLOGS,
              PLACES,
              SORT)
          .flatMap(String::lines)
          .map(Template::new)
          .flatMap(template -> Collections.nCopies(template.weight, template).stream())
          .toList();

  private Families() {}

  static List<String> anyCommand(Random random) {
    return BY_WEIGHT.get(random.nextInt(BY_WEIGHT.size())).make(random);
  }
}
