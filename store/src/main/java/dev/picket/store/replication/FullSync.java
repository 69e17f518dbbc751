package dev.picket.store.replication;

import dev.picket.resp.log.Level;
import dev.picket.resp.text.Text;
import dev.picket.store.persistence.Content;
import dev.picket.store.persistence.SnapshotJob;
import dev.picket.store.persistence.Snapshots;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * One snapshot, sent to all the replicas that are due when it begins, at the pace of the slowest.
 *
 * <p>It goes straight to the sockets and ends with a random mark. Where a replica needs the length
 * first, or {@code repl-diskless-sync} is off, it goes through a temporary file.
 */
final class FullSync implements SnapshotJob {
  private static final int PARTS_IN_FLIGHT = 4;
  private static final int PART_BYTES = 64 * 1024;

  private final Replication replication;
  private final Snapshots.Ticket ticket;
  private final List<ReplicaLink> links = new CopyOnWriteArrayList<>();
  private final Semaphore window = new Semaphore(PARTS_IN_FLIGHT);
  private final String mark;
  private final Path spool;
  private volatile boolean endsWithMark;
  private int partsAtSockets;
  private boolean queued = true;

  FullSync(Replication replication) {
    this.replication = replication;
    this.mark = replication.history.newId();
    this.spool = replication.dir.get().resolve("temp-sync-" + mark + ".rdb");
    this.ticket = replication.persistence.snapshots().request(this);
  }

  /** Whether replicas can still join it. */
  boolean isQueued() {
    return queued;
  }

  @Override
  public void began() {
    queued = false;
    links.addAll(replication.replicas.dueForFullSync());
    endsWithMark =
        replication.settings.diskless.get()
            && links.stream().allMatch(link -> link.greeting.readsEofMark);
    replication.history.reselect();
    links.forEach(link -> link.snapshotBegan(this));
    if (links.isEmpty()) {
      replication.loop.execute(ticket::cancel);
    }
  }

  @Override
  public void write(Content content) throws IOException {
    try (OutputStream sockets = new Sockets()) {
      if (endsWithMark) {
        sockets.write(Text.bytes("$EOF:" + mark + "\r\n"));
        content.writeRdb(sockets);
      } else {
        writeWithLength(content, sockets);
      }
    }
  }

  private void writeWithLength(Content content, OutputStream sockets) throws IOException {
    try (FileChannel file =
        FileChannel.open(
            spool,
            StandardOpenOption.CREATE_NEW,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE,
            StandardOpenOption.DELETE_ON_CLOSE)) {
      content.writeRdb(Channels.newOutputStream(file));
      sockets.write(Text.bytes("$" + file.size() + "\r\n"));
      file.position(0);
      ByteBuffer part = ByteBuffer.allocate(PART_BYTES);
      byte[] bytes = part.array();
      while (file.read(part.clear()) > 0) {
        sockets.write(bytes, 0, part.position());
      }
    }
  }

  private void deliver(byte[] part) {
    links.forEach(link -> link.sendSnapshot(part));
    partsAtSockets++;
    proceed();
  }

  /** Lets the snapshot's thread go on, if every replica keeps up. */
  void proceed() {
    if (links.stream().allMatch(ReplicaLink::hasRoom)) {
      window.release(partsAtSockets);
      partsAtSockets = 0;
    }
  }

  void remove(ReplicaLink link) {
    if (links.remove(link) && links.isEmpty()) {
      ticket.cancel();
    } else {
      proceed();
    }
  }

  @Override
  public void ended(@Nullable IOException failure) {
    List<ReplicaLink> served = queued ? replication.replicas.dueForFullSync() : List.copyOf(links);
    queued = false;
    links.clear();
    for (ReplicaLink link : served) {
      if (failure != null) {
        link.client.drop("its full sync failed: " + failure);
        continue;
      }
      if (endsWithMark) {
        link.send(mark);
      }
      replication.log.write(Level.NOTICE, "Sent a snapshot to replica " + link.address);
      link.snapshotSent(endsWithMark);
    }
  }

  /** The replicas' sockets, as the snapshot's thread sees them. */
  private final class Sockets extends OutputStream {
    @Override
    public void write(int single) throws IOException {
      write(new byte[] {(byte) single});
    }

    @Override
    public void write(byte[] bytes, int from, int length) throws IOException {
      for (int at = from; at < from + length; at += PART_BYTES) {
        try {
          window.acquire();
        } catch (InterruptedException e) {
          Thread.currentThread().interrupt();
          throw new InterruptedIOException("the full sync was cancelled");
        }
        byte[] part = Arrays.copyOfRange(bytes, at, Math.min(at + PART_BYTES, from + length));
        replication.loop.execute(() -> deliver(part));
      }
    }
  }
}
