package dev.picket.election.raft;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Seat;
import dev.picket.election.raft.ratis.ElectionTimeout;
import dev.picket.election.raft.ratis.LibraryLog;
import dev.picket.election.raft.ratis.NodeHost;
import dev.picket.election.raft.ratis.RatisNode;
import dev.picket.election.raft.ratis.RatisNode.Origin;
import dev.picket.election.raft.store.StateFolder;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.util.FileUtils;
import org.jspecify.annotations.Nullable;

/**
 * Opens, replaces and closes the logs in the folder. Every method blocks; one thread calls them.
 */
final class LogKeeper {
  /** The stored log cannot be used, although the disk works. */
  static final class DamagedLogException extends IOException {
    private static final long serialVersionUID = 1;

    DamagedLogException(Throwable cause) {
      super(cause);
    }
  }

  private final StateFolder folder;
  private final String sentinelId;
  private final long proposer;
  private final ElectionTimeout timeout;
  private final Log log;
  private final SecureRandom random = new SecureRandom();
  private @Nullable RatisNode node;
  private CompletableFuture<?> retirements = CompletableFuture.allOf();

  LogKeeper(
      StateFolder folder, String sentinelId, long proposer, ElectionTimeout timeout, Log log) {
    this.folder = folder;
    this.sentinelId = sentinelId;
    this.proposer = proposer;
    this.timeout = timeout;
    this.log = log;
  }

  /** Opens the stored log, or founds a group if there has never been one. */
  RatisNode resume(NodeHost host) throws IOException {
    closeNodes();
    folder.checkWritable();
    folder.checkSpareDescriptors();
    try {
      Optional<Seat> seat = folder.readSeat(sentinelId);
      if (seat.isPresent()) {
        Path stored = folder.logOf(seat.get());
        for (Path leftOver : folder.logs()) {
          if (!leftOver.equals(stored)) {
            deleteFormer(leftOver);
          }
        }
        node = RatisNode.open(seat.get(), Origin.RESUME, stored, proposer, timeout, host);
        return node;
      }
      if (!folder.logs().isEmpty()) {
        throw new IOException("the seat file is missing");
      }
    } catch (IOException | RuntimeException e) {
      folder.checkWritable();
      folder.checkSpareDescriptors();
      throw new DamagedLogException(e);
    }
    return found(host);
  }

  /** Sets the stored log aside and founds a group. */
  RatisNode replaceDamaged(String cause, NodeHost host) throws IOException {
    closeNodes();
    folder.checkWritable();
    Path copy = folder.setAside();
    log.write(
        Level.WARNING,
        "Raft: the stored log is lost or damaged (%s). What is left is now in %s, and this sentinel joins as a new member"
            .formatted(cause, copy));
    return found(host);
  }

  RatisNode found(NodeHost host) throws IOException {
    // The time comes first, so that ids sort by age. Nothing but a tie-break rests on it.
    UUID group =
        new UUID(System.currentTimeMillis() << 16 | random.nextInt(1 << 16), random.nextLong());
    return take(group, Origin.FOUND, host);
  }

  RatisNode join(UUID group, NodeHost host) throws IOException {
    return take(group, Origin.JOIN, host);
  }

  private RatisNode take(UUID group, Origin origin, NodeHost host) throws IOException {
    Seat seat =
        new Seat(group, new MemberId(sentinelId, HexFormat.of().toHexDigits(random.nextLong())));
    RatisNode former = node;
    try {
      node = RatisNode.open(seat, origin, folder.logOf(seat), proposer, timeout, host);
      folder.writeSeat(seat);
    } catch (IOException e) {
      closeNodes();
      if (former != null) {
        former.close();
      }
      FileUtils.deleteFully(folder.logOf(seat));
      throw e;
    }
    if (former != null) {
      retire(former);
    }
    return node;
  }

  /** Closing takes up to a second, which the new seat need not wait for. */
  private void retire(RatisNode former) {
    Runnable retirement =
        () -> {
          try {
            former.close();
            deleteFormer(folder.logOf(former.seat()));
          } catch (IOException | RuntimeException e) {
            warn("can't close a former log", e);
          }
        };
    CompletableFuture<Void> retired =
        CompletableFuture.runAsync(retirement, task -> new Thread(task, "raft-retire").start());
    retirements = CompletableFuture.allOf(retirements, retired);
  }

  private void deleteFormer(Path formerLog) {
    try {
      FileUtils.deleteFully(formerLog);
    } catch (IOException e) {
      warn("can't delete a former log", e);
    }
  }

  /** Addresses are only a help after a restart, so trouble with them is no reason to stop. */
  Map<String, Address> readAddresses() {
    try {
      return folder.readAddresses();
    } catch (IOException e) {
      warn("can't read the voters' addresses", e);
      return Map.of();
    }
  }

  void checkWritable() throws IOException {
    folder.checkWritable();
  }

  void writeAddresses(Map<String, Address> addresses) throws IOException {
    folder.writeAddresses(addresses);
  }

  void close() throws IOException {
    try {
      closeNodes();
    } finally {
      folder.close();
    }
  }

  private void closeNodes() throws IOException {
    if (node != null) {
      node.close();
      node = null;
    }
    retirements.join();
  }

  private void warn(String what, Throwable failure) {
    log.write(Level.WARNING, "Raft: " + what + ": " + LibraryLog.rootCause(failure));
  }
}
