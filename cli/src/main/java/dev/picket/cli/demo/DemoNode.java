package dev.picket.cli.demo;

import dev.picket.resp.config.Words;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import redis.clients.jedis.DefaultJedisClientConfig;
import redis.clients.jedis.HostAndPort;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.exceptions.JedisException;

/** One store or sentinel of the demo. */
final class DemoNode {
  static final String HOST = "127.0.0.1";

  private static final int TIMEOUT_MILLIS = 10_000;
  private static final int LOG_LINES_SHOWN = 5;

  private final Workshop workshop;
  private final String kind;
  private final int port;
  private final Path log;
  private final List<String> arguments = new ArrayList<>();
  private Process process;

  /** Starts a "store" or a "sentinel" with these lines in its file. */
  DemoNode(Workshop workshop, String kind, List<String> lines) throws IOException {
    this.workshop = workshop;
    this.kind = kind;
    this.port = workshop.freePort();
    Path dir = Files.createDirectory(workshop.dir().resolve(kind + "-" + port));
    List<String> config =
        new ArrayList<>(
            List.of("bind " + HOST, "port " + port, "dir " + Words.quote(dir.toString())));
    config.addAll(lines);
    if (kind.equals("store")) {
      arguments.add(kind);
    }
    arguments.add(Files.write(dir.resolve(kind + ".conf"), config).toString());
    this.log = dir.resolve("log");
    this.process = workshop.start(arguments, log);
  }

  int port() {
    return port;
  }

  HostAndPort address() {
    return new HostAndPort(HOST, port);
  }

  Process process() {
    return process;
  }

  void restart() throws IOException {
    process = workshop.start(arguments, log);
  }

  Jedis connect() {
    return new Jedis(
        address(), DefaultJedisClientConfig.builder().timeoutMillis(TIMEOUT_MILLIS).build());
  }

  /** Whether it answers, and its answers pass the test. It is an error if it has exited. */
  boolean shows(Predicate<Jedis> test) throws IOException {
    if (!process.isAlive()) {
      List<String> lines = Files.readAllLines(log);
      throw new IOException(
          this
              + " has exited, saying: "
              + String.join(
                  " | ", lines.subList(Math.max(0, lines.size() - LOG_LINES_SHOWN), lines.size())));
    }
    try (Jedis jedis = connect()) {
      return test.test(jedis);
    } catch (JedisException notYet) {
      return false;
    }
  }

  @Override
  public String toString() {
    return "the " + kind + " on port " + port;
  }
}
