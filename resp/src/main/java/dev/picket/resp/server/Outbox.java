package dev.picket.resp.server;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.net.Sockets;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOutboundBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** What is on its way to one client, and how long it has been stuck. */
final class Outbox {
  /** What Netty keeps for each unfinished write, so that many tiny ones count too. */
  private static final int WRITE_OVERHEAD_BYTES = 256;

  /** Copying more would cost more than a write of its own. */
  private static final int MAX_COPIED_BYTES = 16 * 1024;

  private final Server server;
  private final Channel channel;
  private final Runnable onProgress;

  /** What leaves at the end of the turn. Messages wait here so as not to land inside a reply. */
  private @Nullable RespWriter queued;

  private record Held(long ticket, ByteBuf bytes) {}

  private final ArrayDeque<Held> held = new ArrayDeque<>(1);
  private long ticket;
  private long writingBytes;
  private long overSoftLimitSinceMillis;
  private boolean wrote;
  private long lastUnsent;
  private boolean discarded;

  Outbox(Server server, Channel channel, Runnable onProgress) {
    this.server = server;
    this.channel = channel;
    this.onProgress = onProgress;
  }

  long bytes() {
    return writingBytes + (queued == null ? 0 : queued.size());
  }

  /** Whether the client has taken anything since the last call, if only part of a write. */
  boolean hasMoved() {
    ChannelOutboundBuffer buffer = channel.unsafe().outboundBuffer();
    long unsent = buffer == null ? 0 : buffer.totalPendingWriteBytes() - buffer.currentProgress();
    boolean moved = wrote || unsent < lastUnsent || (lastUnsent == 0 && unsent > 0);
    wrote = false;
    lastUnsent = unsent;
    return moved;
  }

  /** Sends bytes by the end of the loop's turn, together with any others that are queued. */
  void enqueue(byte[] encoded) {
    queue(encoded, encoded.length);
  }

  /** Empties the writer into the queue, so that it leaves together with other clients' replies. */
  void writeSoon(RespWriter out) {
    if (out.size() > MAX_COPIED_BYTES) {
      write(out);
    } else if (out.size() > 0) {
      queue(out.array(), out.size());
      out.clear();
    }
  }

  private void queue(byte[] bytes, int length) {
    if (queued == null) {
      queued = new RespWriter(length);
      server.dueReplies().add(this);
    }
    queued.raw(bytes, length);
  }

  void moveQueuedTo(RespWriter out) {
    if (queued != null) {
      out.raw(queued.array(), queued.size());
      queued = null;
    }
  }

  void flushQueued() {
    RespWriter out = queued;
    queued = null;
    if (out != null) {
      write(out);
    }
  }

  /** Drops what has not reached the socket, and whatever is written later. */
  void discard() {
    discarded = true;
    queued = null;
    held.forEach(part -> part.bytes.release());
    held.clear();
    server.heldReplies().remove(this);
  }

  void holdUntil(long ticket) {
    this.ticket = Math.max(this.ticket, ticket);
  }

  boolean isHeld() {
    return !server.heldReplies().isReleased(ticket) || !held.isEmpty();
  }

  /** Sends the parts whose tickets have been released. */
  void sendReleased() {
    while (!held.isEmpty() && server.heldReplies().isReleased(held.element().ticket)) {
      send(held.remove().bytes);
    }
    if (held.isEmpty()) {
      server.heldReplies().remove(this);
    }
  }

  /** Empties the writer into the socket. */
  void write(RespWriter out) {
    int size = out.size();
    if (size == 0) {
      return;
    }
    ByteBuf rest =
        discarded || isHeld() ? out.drain(0, channel.alloc()) : Sockets.writeWhatFits(channel, out);
    server.stats().outputBytes += size - (rest == null ? 0 : rest.readableBytes());
    if (rest != null) {
      write(rest);
    } else {
      server.stats().writes++;
      wrote = true;
      onProgress.run();
    }
  }

  void write(ByteBuf bytes) {
    if (discarded) {
      bytes.release();
      return;
    }
    writingBytes += bytes.readableBytes() + WRITE_OVERHEAD_BYTES;
    if (isHeld()) {
      held.add(new Held(ticket, bytes));
      server.heldReplies().add(this);
    } else {
      send(bytes);
    }
  }

  private void send(ByteBuf bytes) {
    server.stats().writes++;
    server.stats().outputBytes += bytes.readableBytes();
    long cost = (long) bytes.readableBytes() + WRITE_OVERHEAD_BYTES;
    channel
        .writeAndFlush(bytes)
        .addListener(
            done -> {
              writingBytes -= cost;
              wrote = true;
              onProgress.run();
            });
  }

  boolean breaks(ServerOptions.OutputLimit limit, long bytes) {
    if (limit.hardBytes() > 0 && bytes >= limit.hardBytes()) {
      return true;
    }
    if (limit.softBytes() == 0 || bytes < limit.softBytes()) {
      overSoftLimitSinceMillis = 0;
      return false;
    }
    long now = server.loop().nowMillis();
    if (overSoftLimitSinceMillis == 0) {
      overSoftLimitSinceMillis = now;
    }
    return now - overSoftLimitSinceMillis > limit.softSeconds() * 1000L;
  }
}
