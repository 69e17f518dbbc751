package dev.picket.election.raft;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.picket.election.raft.ratis.LibraryLog;
import dev.picket.election.raft.ratis.NodeHost;
import dev.picket.election.raft.ratis.RatisNode;
import dev.picket.election.raft.store.StateFolder;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Holds at most one Ratis node at a time, and gets a working one back after a failure. A node is
 * let go before its successor is opened. Belongs to the event loop.
 */
final class SeatHolder {
  private static final long RETRY_MILLIS = 2000;

  /** A log that fails this often, each time soon after the last, counts as damaged. */
  private static final int FAILURES_MAX = 3;

  private static final long FAILURE_MEMORY_MILLIS = 30_000;

  private static final long PROBE_MILLIS = 5000;

  private interface Opening {
    RatisNode open(NodeHost host) throws IOException;
  }

  private final LogKeeper keeper;
  private final Loop loop;
  private final Log log;
  private final Worker disk;
  private final Supplier<Tenure> tenures;
  private final Runnable onChange;

  private @Nullable RatisNode node;
  private @Nullable Tenure tenure;
  private Loop.@Nullable Timer repair;
  private Map<String, Address> savedAddresses = Map.of();
  private String lastTrouble = "";
  private Optional<String> damage = Optional.empty();
  private long probedAtMillis;
  private boolean probing;
  private int failures;
  private long lastFailureMillis;
  private boolean closed;

  /** The callback hears when a node has come or gone. */
  SeatHolder(
      LogKeeper keeper,
      Loop loop,
      Executor onLoop,
      Log log,
      Supplier<Tenure> tenures,
      Runnable onChange) {
    this.keeper = keeper;
    this.loop = loop;
    this.log = log;
    this.disk = new Worker("raft-disk", 1024, onLoop);
    this.tenures = tenures;
    this.onChange = onChange;
  }

  void start() {
    disk.run(
        () -> completedFuture(keeper.readAddresses()), read -> savedAddresses = read, this::warn);
    open(keeper::resume);
    probedAtMillis = loop.nowMillis();
  }

  Optional<String> diskFault() {
    if (probing && loop.nowMillis() - probedAtMillis > PROBE_MILLIS) {
      return Optional.of("the disk does not answer");
    }
    return Optional.of(lastTrouble).filter(trouble -> !trouble.isEmpty());
  }

  Optional<String> takeDamageReport() {
    Optional<String> report = damage;
    damage = Optional.empty();
    return report;
  }

  Optional<RatisNode> node() {
    return Optional.ofNullable(node);
  }

  void found() {
    open(keeper::found);
  }

  void join(UUID group) {
    open(host -> keeper.join(group, host));
  }

  Map<String, Address> savedAddresses() {
    return savedAddresses;
  }

  void saveAddresses(Map<String, Address> addresses) {
    if (!addresses.equals(savedAddresses)) {
      savedAddresses = addresses;
      disk.run(
          () -> {
            keeper.writeAddresses(addresses);
            return CompletableFuture.allOf();
          },
          done -> {},
          this::warn);
    }
  }

  /**
   * Reopens a node that has stopped. It waits first, because Ratis also stops a node that its group
   * has removed, and that one is about to join anew.
   */
  void checkHealth() {
    if (node != null && repair == null) {
      node.failure().ifPresent(cause -> repair = loop.after(RETRY_MILLIS, () -> reopen(cause)));
    }
    if (!probing && loop.nowMillis() - probedAtMillis >= PROBE_MILLIS) {
      probe();
    }
  }

  /** An idle group writes nothing, and would find the disk full only in a failover. */
  private void probe() {
    probing = true;
    probedAtMillis = loop.nowMillis();
    disk.run(
        () -> {
          keeper.checkWritable();
          return CompletableFuture.allOf();
        },
        done -> {
          probing = false;
          lastTrouble = node == null ? lastTrouble : "";
        },
        failure -> {
          probing = false;
          warn(failure);
        });
  }

  private void reopen(String cause) {
    long now = loop.nowMillis();
    failures = now - lastFailureMillis < FAILURE_MEMORY_MILLIS ? failures + 1 : 1;
    lastFailureMillis = now;
    if (failures >= FAILURES_MAX) {
      failures = 0;
      replaceDamaged("it keeps failing: " + cause);
    } else {
      log.write(Level.WARNING, "Raft: reopening the log, which has stopped: " + cause);
      open(keeper::resume);
    }
  }

  void close() {
    closed = true;
    letGo();
    disk.run(
        () -> {
          keeper.close();
          return CompletableFuture.allOf();
        },
        done -> {},
        this::warn);
  }

  private void replaceDamaged(String cause) {
    open(
        host -> keeper.replaceDamaged(cause, host),
        () -> damage = Optional.of("it was lost or damaged, and has been set aside: " + cause));
  }

  private void open(Opening opening) {
    open(opening, () -> {});
  }

  private void open(Opening opening, Runnable onOpened) {
    letGo();
    Tenure next = tenures.get();
    tenure = next;
    disk.run(
        () -> completedFuture(opening.open(next)),
        fresh -> {
          onOpened.run();
          opened(fresh);
        },
        this::failedToOpen);
  }

  private void opened(RatisNode opened) {
    if (!closed) {
      node = opened;
      lastTrouble = "";
      onChange.run();
    }
  }

  private void failedToOpen(Throwable failure) {
    if (closed) {
      return;
    }
    if (failure instanceof LogKeeper.DamagedLogException) {
      replaceDamaged(LibraryLog.rootCause(failure));
    } else {
      warn(failure);
      letGo();
      repair = loop.after(RETRY_MILLIS, () -> open(keeper::resume));
    }
  }

  private void letGo() {
    if (repair != null) {
      repair.cancel();
      repair = null;
    }
    if (tenure != null) {
      tenure.end();
      tenure = null;
    }
    node = null;
    onChange.run();
  }

  private void warn(Throwable failure) {
    String trouble =
        failure instanceof FileSystemException plain
            ? StateFolder.describe(plain)
            : LibraryLog.rootCause(failure);
    if (!trouble.equals(lastTrouble)) {
      lastTrouble = trouble;
      log.write(Level.WARNING, "Raft: can't write to the folder: " + trouble);
    }
  }
}
