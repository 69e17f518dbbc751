package dev.picket.resp.server;

import io.netty.buffer.ByteBuf;

/**
 * The connection of a client that has become a replica. Its commands still run, whatever is paused
 * or unsent, but get no replies: all that it is sent goes through here.
 */
public final class Downstream {
  /** What feeds the replica. */
  public interface Source {
    /** What is kept for this replica alone, and so counts towards its output limit. */
    long owedBytes();

    /** Some bytes have left. This may be called from within {@link Downstream#send}. */
    void drained();

    void closed();
  }

  final Source source;
  private final Server server;
  private final Connection connection;

  Downstream(Server server, Connection connection, Source source) {
    this.server = server;
    this.connection = connection;
    this.source = source;
  }

  /** Sends a copy of the bytes. Not for use while this client's own command is running. */
  public void send(byte[] bytes, int from, int length) {
    ByteBuf copy = server.loop().allocator().ioBuffer(length).writeBytes(bytes, from, length);
    connection.outbox().write(copy);
  }

  /** What has been given to {@link #send} and has not reached the socket. */
  public long unsentBytes() {
    return connection.outbox().bytes();
  }

  /** Disconnects the replica if it is over its {@code client-output-buffer-limit}. */
  public void checkLimit() {
    connection.wrote();
  }
}
