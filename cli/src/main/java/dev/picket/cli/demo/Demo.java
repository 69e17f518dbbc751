package dev.picket.cli.demo;

import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import dev.picket.resp.config.Words;
import dev.picket.resp.process.Executable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import redis.clients.jedis.Jedis;

/** The demo's story: a fleet starts, its master is killed, and the damage is counted. */
final class Demo {
  private static final String NAME = "mymaster";
  private static final int DOWN_AFTER_MILLIS = 1000;
  private static final int WRITES_ON_EACH_SIDE = 500;
  private static final int WAIT_LIMIT_SECONDS = 120;
  private static final int POLL_MILLIS = 50;
  private static final long RESTART_AFTER_NANOS = TimeUnit.SECONDS.toNanos(5);

  private interface Condition {
    boolean holds() throws IOException;
  }

  private final Workshop workshop;
  private final Terminal terminal;
  private final Timeline timeline;
  private final List<DemoNode> stores = new ArrayList<>();
  private final List<DemoNode> sentinels = new ArrayList<>();
  private int pagePort;

  Demo(Workshop workshop, Terminal terminal) {
    this.workshop = workshop;
    this.terminal = terminal;
    this.timeline = new Timeline(terminal);
  }

  /** Returns whether every acknowledged write was kept. */
  boolean showFailover() throws IOException, InterruptedException {
    startStores();
    startSentinels();
    try (DemoWriter writer = new DemoWriter(NAME, sentinels)) {
      terminal.line("Writing through Jedis. A SET is acknowledged once a replica has it too.");
      await("writes to be acknowledged", () -> writer.acknowledged() >= WRITES_ON_EACH_SIDE);
      DemoNode master = master();
      terminal.line();
      long killedNanos = System.nanoTime();
      master.process().destroyForcibly();
      timeline.begin(killedNanos, "kill -9 of the master on port " + master.port() + ".");
      master.process().waitFor();
      long deadNanos = System.nanoTime();
      await("a new master", () -> !writer.acknowledgementsOfWritesAfter(deadNanos).isEmpty());
      long backNanos = writer.acknowledgementsOfWritesAfter(deadNanos).get(0);
      timeline.tell(backNanos, "Jedis writes again.");
      await(
          "more writes",
          () -> writer.acknowledgementsOfWritesAfter(deadNanos).size() >= WRITES_ON_EACH_SIDE);
      int lost = writer.countLost();
      timeline.end();
      report(TimeUnit.NANOSECONDS.toMillis(backNanos - killedNanos), lost, writer.acknowledged());
      return lost == 0;
    }
  }

  private void startStores() throws IOException, InterruptedException {
    List<String> lines =
        new ArrayList<>(List.of("save \"\"", "min-replicas-to-ack 1", "repl-diskless-sync no"));
    DemoNode master = new DemoNode(workshop, "store", lines);
    stores.add(master);
    await("the master to start", () -> master.shows(jedis -> jedis.dbSize() == 0));
    lines.add("replicaof " + DemoNode.HOST + " " + master.port());
    stores.add(new DemoNode(workshop, "store", lines));
    stores.add(new DemoNode(workshop, "store", lines));
    for (DemoNode replica : stores.subList(1, 3)) {
      await(
          "the replicas to copy the master",
          () ->
              replica.shows(jedis -> jedis.info("replication").contains("master_link_status:up")));
    }
    terminal.line("Three stores run on ports ", ports(stores), ". The first is the master.");
  }

  private void startSentinels() throws IOException, InterruptedException {
    List<String> lines =
        new ArrayList<>(
            List.of(
                "sentinel monitor "
                    + NAME
                    + " "
                    + DemoNode.HOST
                    + " "
                    + stores.get(0).port()
                    + " 2",
                "sentinel down-after-milliseconds " + NAME + " " + DOWN_AFTER_MILLIS,
                "sentinel failover-timeout " + NAME + " 10000"));
    pagePort = workshop.freePort();
    List<String> withPage = new ArrayList<>(lines);
    withPage.add("sentinel http " + DemoNode.HOST + " " + pagePort);
    sentinels.add(new DemoNode(workshop, "sentinel", withPage));
    sentinels.add(new DemoNode(workshop, "sentinel", lines));
    sentinels.add(new DemoNode(workshop, "sentinel", lines));
    for (DemoNode sentinel : sentinels) {
      await("the sentinels to find each other", () -> sentinel.shows(Demo::knowsTheFleet));
      timeline.follow(sentinel);
    }
    terminal.line(
        "Three sentinels run on ports ", ports(sentinels), ", and have elected a leader.");
  }

  private static boolean knowsTheFleet(Jedis sentinel) {
    return sentinel.info("raft").contains("raft_failure_tolerance:1")
        && sentinel.sentinelSentinels(NAME).size() == 2
        && sentinel.sentinelReplicas(NAME).stream()
                .filter(replica -> "ok".equals(replica.get("master-link-status")))
                .count()
            == 2;
  }

  private void report(long outageMillis, int lost, int acknowledged) {
    terminal.line();
    terminal.line(
        "Outage:      ",
        Style.BOLD.of(number(outageMillis) + " ms"),
        ", with down-after-milliseconds at ",
        number(DOWN_AFTER_MILLIS));
    terminal.line(
        "Writes lost: ",
        (lost == 0 ? Style.GOOD : Style.BAD).of(number(lost)),
        " of ",
        number(acknowledged),
        " acknowledged");
  }

  /** Keeps the fleet running until Ctrl-C, and tells of each further failover. */
  void stayUp() throws IOException, InterruptedException {
    DemoNode master = master();
    for (DemoNode store : stores) {
      if (!store.process().isAlive()) {
        store.restart();
      }
    }
    suggest(master);
    Map<DemoNode, Long> diedNanos = new HashMap<>();
    while (true) {
      Thread.sleep(POLL_MILLIS);
      if (workshop.isClosed()) {
        return;
      }
      for (DemoNode store : stores) {
        long now = System.nanoTime();
        if (store.process().isAlive()) {
          continue;
        }
        Long died = diedNanos.putIfAbsent(store, now);
        if (died == null) {
          terminal.line();
          timeline.begin(now, "The store on port " + store.port() + " has exited.");
        } else if (now - died > RESTART_AFTER_NANOS) {
          diedNanos.remove(store);
          store.restart();
          timeline.tell(
              now,
              "Port "
                  + store.port()
                  + " is started again, as process "
                  + store.process().pid()
                  + ".");
        }
      }
    }
  }

  private void suggest(DemoNode master) {
    String picket = Words.quoteIfNeeded(Executable.path());
    String target = " -p " + sentinels.get(0).port();
    terminal.line();
    terminal.line("The fleet stays up until Ctrl-C, and a store that exits is started again.");
    terminal.line("Status page: http://", DemoNode.HOST, ":", pagePort, "/");
    terminal.line("In another terminal, try:");
    terminal.line();
    terminal.line("  ", picket, " status", target);
    terminal.line("  ", picket, " history", target);
    terminal.line("  kill -9 ", master.process().pid(), Style.FAINT.of("   # the new master"));
    terminal.line("  ", picket, " switchover ", NAME, target);
    terminal.line("  redis-cli", target, " sentinel get-master-addr-by-name ", NAME);
  }

  private DemoNode master() throws IOException {
    try (Jedis sentinel = sentinels.get(0).connect()) {
      int port = Integer.parseInt(sentinel.sentinelGetMasterAddrByName(NAME).get(1));
      return stores.stream()
          .filter(store -> store.port() == port)
          .findAny()
          .orElseThrow(() -> new IOException("the sentinels name a master that is not the demo's"));
    }
  }

  private static void await(String what, Condition condition)
      throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (!condition.holds()) {
      if (System.nanoTime() - start > TimeUnit.SECONDS.toNanos(WAIT_LIMIT_SECONDS)) {
        throw new IOException("it has waited " + WAIT_LIMIT_SECONDS + " s for " + what);
      }
      Thread.sleep(POLL_MILLIS);
    }
  }

  private static String ports(List<DemoNode> nodes) {
    return nodes.get(0).port() + ", " + nodes.get(1).port() + " and " + nodes.get(2).port();
  }

  private static String number(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }
}
