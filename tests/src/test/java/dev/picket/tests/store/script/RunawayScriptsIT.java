package dev.picket.tests.store.script;

import static dev.picket.tests.store.script.Lua.errorOf;
import static dev.picket.tests.store.script.Lua.eval;
import static dev.picket.tests.store.script.Lua.inBackground;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Server;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.Protocol;
import redis.clients.jedis.exceptions.JedisConnectionException;

/** Scripts that go wrong fail alone, on a store with a small heap. */
class RunawayScriptsIT {
  @RegisterExtension static final Fleet fleet = new Fleet();
  private static Server store;

  @BeforeAll
  static void start() {
    store = fleet.store();
    store.javaOptions("-Xmx64m");
    store.config("busy-reply-threshold 10", "appendonly yes", "appendfsync always");
    store.start();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "io",
        "os",
        "luajava",
        "require",
        "package",
        "dofile",
        "loadfile",
        "debug",
        "getfenv"
      })
  void nothingOutsideIsWithinReach(String name) {
    errorOf(store, "EVAL", "return loadstring('return " + name + "')()", 0)
        .hasMessageContaining("nonexistent global variable '" + name + "'");
  }

  @Test
  void binaryChunksAreNotLoadedAndGlobalsStayAsTheyAre() {
    assertThat(eval(store, "return type(loadstring('\\27Lua\\82\\0\\1\\4'))")).isEqualTo("nil");
    errorOf(store, "EVAL", "\033Lua", 0).hasMessageContaining("Error compiling script");
    errorOf(store, "EVAL", "table.insert(string, 1)", 0).hasMessageContaining("readonly table");
    errorOf(store, "EVAL", "getmetatable(_G).__index = nil", 0)
        .hasMessageContaining("readonly table");
    String replacing = "local n = tonumber('7') _ENV = {} return n";
    assertThat(List.of(eval(store, replacing), eval(store, replacing))).containsOnly(7L);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "return string.rep('abc', 2^30)",
        "local s = 'x' while true do s = s .. s end",
        "local t = {} for i = 1, 1e9 do t[i] = i end",
        "local t = {} for i = 1, 1e9 do t['k' .. i] = {} end",
        "local t = {} while true do table.insert(t, string.rep('x', 1e5)) end",
        "local t while true do t = {t} end",
        "local f while true do local g = f f = function() return g end end",
        "local t = {} for i = 1, 1e9 do t[i] = string.rep('x', 1e4):gmatch('.') end",
        "local t = {} for i = 1, 1e9 do t[i] = loadstring('return ' .. i) end",
        "local s = string.rep('x', 1e5) return s:gsub('.', s)",
        "local t = {string.rep('x', 1e3)} for i = 1, 60 do t = {t, t} end return t",
        "local t = {string.rep('x', 1e3)} for i = 1, 60 do t = {t, t} end return cjson.encode(t)",
        "return cjson.decode('[' .. string.rep('{},', 5e5) .. '1]')",
        "local s = string.rep('x', 1e5) while true do redis.call('set', 'big', s) end"
      })
  void runawayAllocationFails(String script) {
    errorOf(store, "EVAL", script, 0).hasMessageContaining("not enough memory");
    assertThat(eval(store, "return 1")).isEqualTo(1L);
  }

  @Test
  void ringsOfCallHandlersAndHerdsOfCoroutinesAreRefused() {
    errorOf(store, "EVAL", "local t = {} setmetatable(t, {__call = t}) t()", 0)
        .hasMessageContaining("'__call' cannot be a table");
    errorOf(
            store,
            "EVAL",
            "while true do coroutine.wrap(function() coroutine.yield() end)() end",
            0)
        .hasMessageContaining("coroutines are unfinished");
    assertThat(eval(store, "return coroutine.wrap(function() return 1 end)()")).isEqualTo(1L);
  }

  @Test
  void aLibraryThatIsTooLongIsRefusedWithItsLimit() {
    errorOf(store, "FUNCTION", "LOAD", "#!lua name=long\n--" + "x".repeat((64 << 20) / 256))
        .hasMessageContainingAll("OOM", "a 256th of the heap");
  }

  @Test
  void garbageDoesNotCountTowardsTheLimit() {
    assertThat(eval(store, "local s for i = 1, 500 do s = string.rep('x', 1e5) .. i end return #s"))
        .isEqualTo(100_003L);
  }

  @Test
  void writesStopBeforeTheHeapIsFull() {
    String script =
        "local ok, e = pcall(function() for i = 1, 1e3 do redis.call('setrange', 'f' .. i, 2e5, 'x') end end)"
            + " for i = 1, 1e3 do redis.call('del', 'f' .. i) end return e";
    assertThat(eval(store, script)).asString().startsWith("OOM");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "local function f() return 1 + f() end return f()",
        "local t = setmetatable({}, {__index = function(t, k) return t[k] + 1 end}) return t.x",
        "local function f() return (('x'):gsub('.', f)) end return f()",
        "local function f() local ok, e = pcall(f) error(e, 0) end f()",
        "local function f() return 1 + f() end coroutine.wrap(f)()",
        "return cmsgpack.unpack(string.rep('\\145', 1e5))"
      })
  void runawayRecursionFails(String script) {
    errorOf(store, "EVAL", script, 0).hasMessageContaining("stack overflow");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "while true do pcall(function() while true do end end) end",
        "local function spin() while true do end end while true do xpcall(spin, spin) end",
        "return string.rep('a', 200):find(string.rep('a*', 30) .. 'b')",
        "while true do coroutine.resume(coroutine.create(function() while true do end end)) end",
        "while true do redis.pcall('get', 'k') end"
      })
  void aKillCannotBeSwallowed(String script) {
    CompletableFuture<String> reply = inBackground(store, "EVAL", script, 0);
    awaitBusy("SCRIPT");
    errorOf(store, "FUNCTION", "KILL").hasMessageStartingWith("BUSY");
    errorOf(store, "SHUTDOWN").hasMessageStartingWith("BUSY");
    assertThat(store.call("SCRIPT", "KILL")).isEqualTo("OK");
    assertThat(reply.join()).startsWith("ERR Script killed by user");
    errorOf(store, "SCRIPT", "KILL").hasMessageStartingWith("NOTBUSY");
  }

  @Test
  void aFunctionIsKilledByItsOwnCommandAndItsClientKeepsItsPipeline() {
    store.call(
        "FUNCTION",
        "LOAD",
        "#!lua name=spin\nredis.register_function('spin', function() while true do end end)");
    try (Jedis jedis = new Jedis(store.realAddress(), store.clientConfig(0))) {
      var pipeline = jedis.pipelined();
      pipeline.incr("around");
      pipeline.fcall("spin", List.of(), List.of());
      pipeline.incr("around");
      var replies =
          CompletableFuture.supplyAsync(
              pipeline::syncAndReturnAll, task -> new Thread(task).start());
      awaitBusy("FUNCTION");
      assertThat(store.call("FUNCTION", "STATS")).asString().contains("name, spin");
      store.call("FUNCTION", "KILL");
      assertThat(replies.join()).asString().matches("\\[1, .*Script killed.*, 2]");
    }
  }

  @Test
  void timeStandsStillAndOthersDoNotSplitTheEffects() {
    String script =
        """
        local function now() local t = redis.call('time') return t[1] * 1000 + t[2] / 1000 end
        redis.call('set', 'brief', 'here', 'px', 1)
        local start = now()
        repeat until now() - start > 150 and redis.call('info', 'errorstats'):find('errorstat_UNKILLABLE')
        redis.call('set', 'second', 'too')
        return redis.call('get', 'brief')""";
    store.call("CONFIG", "RESETSTAT");
    CompletableFuture<String> reply = inBackground(store, "EVAL", script, 0);
    awaitBusy("SCRIPT");
    assertThat(store.call("WATCH", "brief")).isEqualTo("OK");
    errorOf(store, "GET", "brief").hasMessageStartingWith("BUSY");
    errorOf(store, "SCRIPT", "KILL").hasMessageStartingWith("UNKILLABLE");
    assertThat(reply.join()).isEqualTo("here");
  }

  @Test
  void aShutdownDropsTheWritesOfTheScriptThatItEnds() {
    store.call("SET", "whole", "before");
    CompletableFuture<String> reply =
        inBackground(store, "EVAL", "redis.call('set', 'whole', 'half') while true do end", 0);
    awaitBusy("SCRIPT");
    errorOf(store, "SCRIPT", "KILL").hasMessageStartingWith("UNKILLABLE");
    errorOf(store, "SHUTDOWN", "NOSAVE").isInstanceOf(JedisConnectionException.class);
    assertThat(store.exitCode()).isZero();
    reply.join();
    store.start();
    assertThat(store.call("GET", "whole")).isEqualTo("before");
  }

  @Test
  void aShutdownDoesNotBeginAnAofWithHalfAScriptInIt() {
    store.call("SET", "whole", "before");
    store.call("CONFIG", "SET", "appendonly", "no");
    try (Jedis jedis = store.connect()) {
      var both = jedis.getConnection();
      both.sendCommand(Protocol.Command.CONFIG, "SET", "appendonly", "yes");
      both.sendCommand(
          Protocol.Command.EVAL, "redis.call('set', 'whole', 'half') while true do end", "0");
      both.getMany(0);
      awaitBusy("SCRIPT");
      errorOf(store, "SCRIPT", "KILL").hasMessageStartingWith("UNKILLABLE");
      errorOf(store, "SHUTDOWN", "NOSAVE").isInstanceOf(JedisConnectionException.class);
    }
    assertThat(store.exitCode()).isZero();
    store.start();
    assertThat(store.call("GET", "whole")).isEqualTo("before");
  }

  private static void awaitBusy(String killer) {
    Wait.eventually(
        () -> errorOf(store, "PING").hasMessageContaining("only call " + killer + " KILL"));
  }
}
