package dev.picket.election.raft.ratis;

import static java.util.Objects.requireNonNull;

import dev.picket.election.SharedLog.Outcome;
import dev.picket.election.raft.records.Applied;
import dev.picket.election.raft.records.Batch;
import dev.picket.election.raft.records.Change;
import dev.picket.election.raft.records.RecordTable;
import dev.picket.election.raft.store.AtomicFile;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftGroupMemberId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;

/** Applies committed entries to the records, on Ratis's one updater thread, and snapshots them. */
final class RecordMachine extends BaseStateMachine {
  private final SimpleStateMachineStorage snapshots = new SimpleStateMachineStorage();
  private final CountDownLatch firstEntry = new CountDownLatch(1);
  private final NodeHost host;
  private final long proposer;
  private final LongSupplier commitIndex;

  private RecordTable table = new RecordTable();
  private Map<Long, Outcome> outcomes = new LinkedHashMap<>();
  private volatile LifeCycle.State state = LifeCycle.State.RUNNING;
  private volatile @Nullable RaftStorage storage;
  private volatile @Nullable SingleFileSnapshotInfo latest;
  private volatile @Nullable Throwable logFailure;
  private volatile DataApi segmentNames = DataApi.DEFAULT;

  RecordMachine(NodeHost host, long proposer, LongSupplier commitIndex) {
    this.host = host;
    this.proposer = proposer;
    this.commitIndex = commitIndex;
  }

  /** Why the log can no longer be written, if so. */
  @Nullable Throwable logFailure() {
    return logFailure;
  }

  void checkLog() throws IOException {
    if (logFailure != null) {
      throw new IOException("the log cannot be written", logFailure);
    }
  }

  /** Has the log reopened, and returns the cause for throwing. */
  IOException failLog(IOException cause) {
    notifyLogFailed(cause, null);
    return cause;
  }

  void awaitFirstEntry() throws IOException {
    try {
      if (!firstEntry.await(Waiting.DISK_WORK_MAX.toSeconds(), TimeUnit.SECONDS)) {
        throw new IOException("the first log entry was not written");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }

  @Override
  public void initialize(RaftServer server, RaftGroupId group, RaftStorage storage)
      throws IOException {
    super.initialize(server, group, storage);
    this.storage = storage;
    StoredLog.sync(storage);
    segmentNames = new SegmentNames(storage);
    RatisInternals.useTermFile(storage, new StoredTerm(storage, this::failLog));
    StoredLog.tidySnapshots(storage);
    snapshots.init(storage);
    reinitialize();
    StoredLog.dropIfReplaced(storage, latest);
  }

  @Override
  public DataApi data() {
    return segmentNames;
  }

  /** Ratis calls this for every chunk of an incoming snapshot. */
  @Override
  public void pause() {
    state = LifeCycle.State.PAUSED;
  }

  @Override
  public void reinitialize() throws IOException {
    SingleFileSnapshotInfo snapshot = snapshots.loadLatestSnapshot();
    if (snapshot != null) {
      latest = snapshot;
      try (InputStream in =
          new BufferedInputStream(Files.newInputStream(snapshot.getFile().getPath()))) {
        table = RecordTable.readFrom(in);
      } catch (EOFException e) {
        throw new IOException("the snapshot is cut short");
      }
      setLastAppliedTermIndex(snapshot.getTermIndex());
      publish(snapshot.getTerm());
    }
    state = LifeCycle.State.RUNNING;
  }

  @Override
  public LifeCycle.State getLifeCycleState() {
    return state;
  }

  @Override
  public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
    LogEntryProto entry = transaction.getLogEntry();
    Batch batch;
    try {
      batch = Batch.decode(entry.getStateMachineLogEntry().getLogData().toByteArray());
    } catch (IOException e) {
      // Skipping the entry would let members disagree. This stops the server instead.
      throw new UncheckedIOException(e);
    }
    for (Change change : batch.changes()) {
      Outcome outcome = table.apply(change);
      if (batch.proposer() == proposer) {
        outcomes.put(change.ticket(), outcome);
      }
    }
    notifyTermIndexUpdated(entry.getTerm(), entry.getIndex());
    return CompletableFuture.completedFuture(Message.EMPTY);
  }

  /** Going on would let a snapshot cover the entry, and a restart bring back former voters. */
  @Override
  public void notifyConfigurationChanged(long term, long index, RaftConfigurationProto voters) {
    try {
      StoredVoters.secure(requireNonNull(storage), index);
    } catch (IOException e) {
      throw new UncheckedIOException(failLog(e));
    }
  }

  @Override
  public void notifyTermIndexUpdated(long term, long index) {
    updateLastAppliedTermIndex(term, index);
    // While a backlog is replayed, nobody needs to see the states in between.
    if (index >= commitIndex.getAsLong() || !outcomes.isEmpty()) {
      publish(term);
    }
  }

  private void publish(long term) {
    host.applied(new Applied(term, table.lastVersion(), table.copy(), outcomes));
    outcomes = new LinkedHashMap<>();
    firstEntry.countDown();
  }

  @Override
  public long takeSnapshot() throws IOException {
    TermIndex last = getLastAppliedTermIndex();
    Path file = snapshots.getSnapshotFile(last.getTerm(), last.getIndex()).toPath();
    AtomicFile.replace(file, table::writeTo);
    latest =
        snapshots.updateLatestSnapshot(new SingleFileSnapshotInfo(new FileInfo(file, null), last));
    return last.getIndex();
  }

  /** While there is none, Ratis would list the folder at each call, and fail if one just came. */
  @Override
  public @Nullable SnapshotInfo getLatestSnapshot() {
    return latest;
  }

  @Override
  public StateMachineStorage getStateMachineStorage() {
    return snapshots;
  }

  @Override
  public void notifyLeaderChanged(RaftGroupMemberId self, RaftPeerId leader) {
    host.changed();
  }

  @Override
  public void notifyNotLeader(Collection<TransactionContext> pending) {
    host.changed();
  }

  @Override
  public void notifyLogFailed(Throwable cause, @Nullable LogEntryProto entry) {
    if (logFailure == null) {
      logFailure = cause;
    }
    host.changed();
  }
}
