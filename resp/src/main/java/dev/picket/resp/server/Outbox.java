package dev.picket.resp.server;

import dev.picket.resp.codec.RespWriter;
import io.netty.channel.Channel;
import org.jspecify.annotations.Nullable;

/** What is on its way to one client, and how long it has been stuck. */
final class Outbox {
  /** What Netty keeps for each unfinished write, so that many tiny ones count too. */
  private static final int WRITE_OVERHEAD_BYTES = 256;

  private final Server server;
  private final Channel channel;
  private final Runnable onProgress;

  /** Messages and late replies, which wait here so that they never land inside another reply. */
  private @Nullable RespWriter queued;

  private long writingBytes;
  private long overSoftLimitSinceMillis;
  private long finishedWrites;

  Outbox(Server server, Channel channel, Runnable onProgress) {
    this.server = server;
    this.channel = channel;
    this.onProgress = onProgress;
  }

  long bytes() {
    return writingBytes + (queued == null ? 0 : queued.size());
  }

  long finishedWrites() {
    return finishedWrites;
  }

  /** Sends bytes once the current task of the loop has ended, with any others it queues. */
  void enqueue(byte[] encoded) {
    if (queued == null) {
      queued = new RespWriter();
      server.loop().execute(this::flushQueued);
    }
    queued.raw(encoded);
  }

  void moveQueuedTo(RespWriter out) {
    if (queued != null) {
      out.raw(queued.toByteArray());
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

  void discardQueued() {
    queued = null;
  }

  /** Empties the writer into the socket. */
  void write(RespWriter out) {
    if (out.size() == 0) {
      return;
    }
    server.stats().writes++;
    server.stats().outputBytes += out.size();
    long cost = (long) out.size() + WRITE_OVERHEAD_BYTES;
    writingBytes += cost;
    channel
        .writeAndFlush(out.drain(channel.alloc()))
        .addListener(
            done -> {
              writingBytes -= cost;
              finishedWrites++;
              onProgress.run();
            });
  }

  boolean breaks(ServerOptions.OutputLimit limit) {
    long bytes = bytes();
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
