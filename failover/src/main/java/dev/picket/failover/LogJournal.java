package dev.picket.failover;

import dev.picket.election.SharedLog;
import dev.picket.monitor.Configuration;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * One watch's record in the shared log. Names are not unique in a fleet, so watchers that know each
 * other from hellos gather on the record with the lowest key, and list themselves in it. An
 * operator can give a name to another group, and the two must then not share a record.
 */
final class LogJournal implements Journal {
  private static final int MAX_CONFLICT_RETRIES = 8;
  private static final long CONFLICT_RETRY_MILLIS = 5;
  private static final long CHORE_PAUSE_MILLIS = 50;

  /** A hello often outruns the log entry that says the same. */
  private static final long CATCH_UP_MILLIS = 500;

  /** After a restart or a reset, the time to find the servers and the peers again. */
  private static final long DISCOVERY_MILLIS = 10_000;

  private final Watch watch;
  private final Records records;
  private final RandomGenerator random;
  private final long monitoredAtEpoch;
  private final long begunAt;
  private final Set<String> disowned = new HashSet<>();
  private Supplier<List<FailoverEntry>> unfiled = List::of;
  private long nextChoreAt;
  private Records.@Nullable Entry listed;
  private String listedId = "";
  private long listedAtRevision;

  /** Carried into the next record when this sentinel moves to another record or group. */
  private @Nullable MasterRecord lastSeen;

  LogJournal(Watch watch, Records records, RandomGenerator random, long monitoredAtEpoch) {
    this.watch = watch;
    this.records = records;
    this.random = random;
    this.monitoredAtEpoch = monitoredAtEpoch;
    this.begunAt = watch.context().now();
  }

  /** The record that lists this sentinel, once it is known to be about this group. */
  Records.@Nullable Entry entry() {
    Records.Entry entry = listing();
    return entry != null && isAboutThisGroup(entry) ? entry : null;
  }

  /** The same, or one that may yet prove to be. Only its pause holds until then. */
  Records.@Nullable Entry presumedEntry() {
    Records.Entry entry = listing();
    return entry != null && mayStayIn(entry) ? entry : null;
  }

  /** Each review asks many times, so the answer is kept. */
  private Records.@Nullable Entry listing() {
    if (listedAtRevision != records.revision() || !listedId.equals(myId())) {
      listedAtRevision = records.revision();
      listedId = myId();
      listed = null;
      for (Records.Entry entry : records.named(watch.name())) {
        if (listed == null && entry.record().watchers().contains(listedId)) {
          listed = entry;
        }
      }
    }
    return listed;
  }

  /** The watch is new by {@code SENTINEL MONITOR}: where it is listed, that was another watch. */
  void disownListings() {
    for (Records.Entry entry : records.named(watch.name())) {
      if (entry.record().watchers().contains(myId())) {
        disowned.add(entry.key());
      }
    }
  }

  private boolean mayStayIn(Records.Entry entry) {
    return isAboutThisGroup(entry)
        || (!disowned.contains(entry.key()) && watch.context().now() - begunAt < DISCOVERY_MILLIS);
  }

  private boolean isAboutThisGroup(Records.Entry entry) {
    return sharesServerWith(entry.record())
        || (!disowned.contains(entry.key())
            && entry.record().watchers().stream().anyMatch(id -> watch.peer(id) != null));
  }

  /** Peers may know the servers by other addresses. One that has left the group falls silent. */
  private boolean mayJoin(Records.Entry entry) {
    for (String id : entry.record().watchers()) {
      Peer peer = watch.peer(id);
      if (peer != null
          && (sharesServerWith(entry.record()) || peer.saidHelloSince(entry.seenAt() + 1))) {
        return true;
      }
    }
    return false;
  }

  private boolean sharesServerWith(MasterRecord record) {
    return watch.isMaster(record.master())
        || record.servers().stream().anyMatch(server -> watch.server(server) != null);
  }

  /** Sets the source of the promotions that each step carries along, until they are filed. */
  void carry(Supplier<List<FailoverEntry>> source) {
    unfiled = source;
  }

  /** The record as committed, even if it is about another configuration. */
  @Nullable MasterRecord committed() {
    Records.Entry entry = entry();
    return entry == null ? null : entry.record();
  }

  @Override
  public @Nullable MasterRecord record() {
    MasterRecord committed = committed();
    return committed == null ? null : asItApplies(committed);
  }

  private MasterRecord asItApplies(MasterRecord record) {
    Configuration own = watch.latest();
    if (isNews(record)) {
      return record;
    }
    if (record.configEpoch() == own.epoch()
        && watch.monitor().names().same(record.master(), own.master())) {
      Attempt attempt = record.attempt();
      boolean predatesMonitor =
          attempt != null && own.epoch() == 0 && attempt.epoch() <= monitoredAtEpoch;
      return predatesMonitor ? record.withoutAttempt().withOwed(List.of()) : record;
    }
    boolean deposed = record.configEpoch() < own.epoch() && !watch.isMaster(record.master());
    return record
        .withoutAttempt()
        .withOwed(deposed ? List.of(record.master()) : List.of())
        .withConfiguration(own);
  }

  /** Whether the record's master supersedes this sentinel's, rather than undoing an operator. */
  boolean isNews(MasterRecord record) {
    long ownEpoch = watch.latest().epoch();
    if (record.configEpoch() <= Math.max(ownEpoch, monitoredAtEpoch)) {
      return false;
    }
    return ownEpoch > 0
        ? sharesServerWith(record)
        : record.servers().stream().anyMatch(watch::isMaster);
  }

  @Override
  public void update(
      Predicate<MasterRecord> expectation,
      UnaryOperator<MasterRecord> change,
      Consumer<Result> onResult) {
    Records.Entry entry = entry();
    update(entry == null ? "" : entry.key(), expectation, change, onResult, 0);
  }

  private void update(
      String key,
      Predicate<MasterRecord> expectation,
      UnaryOperator<MasterRecord> change,
      Consumer<Result> onResult,
      int conflicts) {
    Records.Entry entry = entry();
    if (entry == null
        || !entry.key().equals(key)
        || conflicts > MAX_CONFLICT_RETRIES
        || !expectation.test(asItApplies(entry.record()))) {
      onResult.accept(Result.OVERTAKEN);
      return;
    }
    records.write(
        entry,
        withOwnServers(change.apply(asItApplies(entry.record()))).withUnfiled(unfiled.get()),
        outcome -> {
          if (outcome instanceof SharedLog.Outcome.Conflict) {
            // The other write may have been a mere watcher signing in.
            watch
                .context()
                .loop()
                .after(
                    CONFLICT_RETRY_MILLIS * (conflicts + 1),
                    () -> update(key, expectation, change, onResult, conflicts + 1));
          } else {
            boolean written = outcome instanceof SharedLog.Outcome.Committed;
            onResult.accept(written ? Result.WRITTEN : Result.UNKNOWN);
          }
        });
  }

  private MasterRecord withOwnServers(MasterRecord record) {
    return record.withServers(watch.servers().stream().map(Server::announced).toList());
  }

  /** Takes one step towards being listed in the right record, and that record being up to date. */
  void doChores(Runnable onDone) {
    Records.Entry own = entry();
    lastSeen = own == null ? lastSeen : own.record();
    if (watch.context().now() < nextChoreAt || !records.hasRoomForChore()) {
      return;
    }
    Records.Entry wanted = null;
    for (Records.Entry entry : records.named(watch.name())) {
      List<String> watchers = entry.record().watchers();
      boolean isListed = watchers.contains(myId());
      if (wanted == null && (isListed ? mayStayIn(entry) : mayJoin(entry))) {
        wanted = entry;
      } else if (isListed) {
        List<String> others = watchers.stream().filter(id -> !id.equals(myId())).toList();
        write(entry, entry.record().withWatchers(others), onDone);
        return;
      }
    }
    if (wanted == null) {
      String id = HexFormat.of().toHexDigits(random.nextLong());
      wanted = Records.fresh(id, withOwnServers(MasterRecord.of(watch.name(), watch.latest())));
    }
    if (own == null && !wanted.record().watchers().contains(myId())) {
      disowned.remove(wanted.key());
      write(wanted, signedIn(wanted.record()), onDone);
    } else if (own != null
        && own.record().configEpoch() < watch.configEpoch()
        && watch.context().now() - watch.masterSince() > CATCH_UP_MILLIS) {
      write(own, withOwnServers(asItApplies(own.record())), onDone);
    }
  }

  private String myId() {
    return watch.context().myId();
  }

  private MasterRecord signedIn(MasterRecord record) {
    List<String> watchers = new ArrayList<>(record.watchers());
    watchers.add(myId());
    Pause pause = Pause.merged(record.pause(), lastSeen == null ? null : lastSeen.pause());
    MasterRecord next = record.withWatchers(watchers).withPause(pause);
    MasterRecord brought = lastSeen == null ? null : asItApplies(lastSeen);
    if (brought == null || brought.configEpoch() < next.configEpoch()) {
      return next;
    }
    Attempt unfinished = brought.attempt();
    boolean sameMaster = brought.configuration().equals(next.configuration());
    boolean untouched = next.attempt() == null && next.last() == null && sameMaster;
    if (unfinished != null && (unfinished.epoch() > next.lastEpoch() || untouched)) {
      return next.withConfiguration(brought.configuration())
          .withOwed(brought.owed())
          .withAttempt(unfinished);
    }
    return sameMaster ? next.alsoOwing(brought.owed()) : next;
  }

  private void write(Records.Entry entry, MasterRecord next, Runnable onDone) {
    nextChoreAt = Long.MAX_VALUE;
    records.writeChore(
        entry,
        next,
        () -> {
          nextChoreAt = watch.context().now() + random.nextLong(CHORE_PAUSE_MILLIS);
          onDone.run();
        });
  }
}
