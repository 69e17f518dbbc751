package dev.picket.resp.server;

import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.socket.ChannelInputShutdownEvent;

/**
 * Reports the end of a Unix socket's input as an event, as Netty does for TCP. Left to see that end
 * itself, Netty ignores {@code ALLOW_HALF_CLOSURE} and closes the socket.
 */
final class HalfClosingReads extends AdaptiveRecvByteBufAllocator {
  private final Channel channel;
  private boolean ended;

  HalfClosingReads(Channel channel) {
    this.channel = channel;
  }

  @Override
  @SuppressWarnings("deprecation") // Netty has no other way to wrap a handle.
  public DelegatingHandle newHandle() {
    return new DelegatingHandle(super.newHandle()) {
      @Override
      public void lastBytesRead(int bytes) {
        ended = bytes < 0;
        super.lastBytesRead(Math.max(0, bytes));
      }

      @Override
      public void readComplete() {
        super.readComplete();
        if (ended) {
          channel.pipeline().fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE);
        }
      }
    };
  }
}
