package dev.picket.store.replication;

import dev.picket.resp.log.Level;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.server.Client;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The replicas of this server, whether it is their master or only passes its own master's stream
 * on.
 */
final class Replicas {
  private static final List<String> PING = List.of("PING");

  /**
   * How long a server that has just started leaves replicas their data, whatever the settings say.
   * If it came back empty, a sentinel needs that time to notice.
   */
  private static final long START_GRACE_MILLIS = 1000;

  long fullSyncs;
  long partialSyncs;
  long refusedPartialSyncs;

  private final Replication replication;
  private final History history;
  private final ReplicationSettings settings;
  private final VertxLoop loop;

  /** Sending to one can close it, in the middle of a walk over them all. */
  private final List<ReplicaLink> links = new CopyOnWriteArrayList<>();

  private final Runnable flushTask = this::flush;
  private @Nullable FullSync latestSync;
  private boolean flushScheduled;
  private boolean flushing;
  private long startedAtMillis;
  private long neededAtMillis;
  private int secondsSincePing;

  Replicas(Replication replication) {
    this.replication = replication;
    this.history = replication.history;
    this.settings = replication.settings;
    this.loop = replication.loop;
  }

  void start() {
    startedAtMillis = loop.nowMillis();
    neededAtMillis = startedAtMillis;
  }

  List<ReplicaLink> all() {
    return links;
  }

  private List<ReplicaLink> waiting() {
    return links.stream().filter(link -> link.state() == ReplicaLink.State.WAITING).toList();
  }

  /** Those that a snapshot may take now. Another's hurry must not cost a replica its data. */
  List<ReplicaLink> dueForFullSync() {
    long now = loop.nowMillis();
    List<ReplicaLink> waiting = waiting();
    int enough = settings.syncMaxReplicas.get();
    return enough > 0 && waiting.size() >= enough && now >= startedAtMillis + START_GRACE_MILLIS
        ? waiting
        : waiting.stream().filter(link -> link.syncDueMillis <= now).toList();
  }

  @Nullable ReplicaLink of(Client client) {
    for (ReplicaLink link : links) {
      if (link.client == client) {
        return link;
      }
    }
    return null;
  }

  /** How many count for {@code min-replicas-to-write}. */
  int good() {
    return count(
        link -> link.isOnline() && link.lagSeconds() <= settings.maxLagSeconds.get(),
        ReplicaLink::seemsToReplace);
  }

  /** A replica that has connected again may still have its old link, which must not count too. */
  int count(Predicate<ReplicaLink> test, BiPredicate<ReplicaLink, ReplicaLink> isSameReplica) {
    int count = 0;
    for (int i = 0; i < links.size(); i++) {
      ReplicaLink link = links.get(i);
      boolean counts = test.test(link);
      for (int j = 0; j < i && counts; j++) {
        counts = !(isSameReplica.test(link, links.get(j)) && test.test(links.get(j)));
      }
      count += counts ? 1 : 0;
    }
    return count;
  }

  /** Serves a PSYNC from a replica that has the stream of this id up to this offset. */
  void psync(Client client, Greeting greeting, String id, long offset) {
    ReplicaLink link = new ReplicaLink(replication, client, greeting, true);
    if (!greeting.snapshotOnly && history.canContinue(id, offset)) {
      partialSyncs++;
      links.add(link);
      link.resume(offset);
      log("Replica " + link.address + " continues from offset " + offset);
    } else {
      refusedPartialSyncs += id.equals("?") ? 0 : 1;
      awaitFullSync(link, offset > 0);
    }
  }

  void sync(Client client, Greeting greeting) {
    awaitFullSync(new ReplicaLink(replication, client, greeting, false), false);
  }

  private void awaitFullSync(ReplicaLink link, boolean hasData) {
    fullSyncs++;
    if (link.greeting.withoutKeys) {
      loop.execute(() -> sendNoKeys(link));
      return;
    }
    if (!history.hasBacklog()) {
      history.startAfresh();
    }
    boolean delayed = settings.diskless.get() && link.greeting.readsEofMark;
    link.syncDueMillis = delayed ? endOfDelayMillis() : loop.nowMillis();
    if (hasData) {
      link.syncDueMillis = Math.max(link.syncDueMillis, startedAtMillis + START_GRACE_MILLIS);
    }
    links.add(link);
    log("Replica " + link.address + " needs a full sync");
    loop.execute(this::startFullSyncIfDue);
  }

  /** The delay runs from the first replica that it applies to, so that all share one snapshot. */
  private long endOfDelayMillis() {
    return waiting().stream()
        .filter(link -> link.greeting.readsEofMark)
        .mapToLong(link -> link.syncDueMillis)
        .reduce(loop.nowMillis() + settings.syncDelaySeconds.get() * 1000L, Math::min);
  }

  /** Answers a request for functions alone. */
  private void sendNoKeys(ReplicaLink link) {
    byte[] snapshot = replication.persistence.librariesAsRdb();
    link.send("$" + snapshot.length + "\r\n");
    link.sendSnapshot(snapshot);
    link.client.closeAfterReplies();
  }

  void startFullSyncIfDue() {
    if (links.isEmpty() || (latestSync != null && latestSync.isQueued())) {
      return;
    }
    if (!dueForFullSync().isEmpty()) {
      latestSync = new FullSync(replication);
    }
  }

  void wentOnline() {
    flushSoon();
    replication.acknowledgements.review();
  }

  void remove(ReplicaLink link) {
    if (links.remove(link)) {
      log("Lost replica " + link.address);
      // Whatever closed it may be in the middle of releasing replies.
      loop.execute(replication.acknowledgements::review);
    }
  }

  /** Has them connect again, and so learn that the id or the data has changed. */
  void disconnectAll() {
    links.forEach(link -> link.client.kill());
  }

  /**
   * Sends what has been added to the stream, once the loop has served every client that is ready.
   */
  void flushSoon() {
    if (!flushScheduled) {
      flushScheduled = true;
      loop.execute(flushTask);
    }
  }

  boolean isFlushing() {
    return flushing;
  }

  private void flush() {
    replication.acknowledgements.closeBatch();
    flushScheduled = false;
    if (!history.hasBacklog()) {
      return;
    }
    long keepFrom = history.offset() - settings.backlogBytes();
    flushing = true;
    try {
      links.forEach(ReplicaLink::pump);
    } finally {
      flushing = false;
    }
    for (ReplicaLink link : links) {
      keepFrom = Math.min(keepFrom, link.neededFrom());
    }
    history.backlog().dropBefore(keepFrom);
  }

  void everySecond() {
    links.forEach(ReplicaLink::everySecond);
    long now = loop.nowMillis();
    long ttlMillis = settings.backlogTtlSeconds.get() * 1000L;
    if (!links.isEmpty() || replication.isReplica()) {
      neededAtMillis = now;
    } else if (history.hasBacklog() && ttlMillis > 0 && now - neededAtMillis > ttlMillis) {
      history.dropBacklog();
      log("Dropped the replication backlog, which no replica has needed for repl-backlog-ttl");
    }
    if (++secondsSincePing >= settings.pingSeconds.get() && mayWriteControl()) {
      secondsSincePing = 0;
      history.writeControl(PING);
    }
    flushSoon();
  }

  /** A replica passes on its master's bytes and no others, and a pause keeps the offset still. */
  boolean mayWriteControl() {
    return !links.isEmpty() && !replication.isReplica() && !replication.server.pause().isActive();
  }

  private void log(String text) {
    replication.log.write(Level.NOTICE, text);
  }
}
