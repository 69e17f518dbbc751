package dev.picket.resp.net;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.ReferenceCountUtil;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class VertxLoopTest {
  private final CompletableFuture<Integer> tasksBeforeTheRead = new CompletableFuture<>();

  @AutoClose
  private final VertxLoop loop = VertxLoop.start(tasksBeforeTheRead::completeExceptionally);

  private int tasks;

  @Test
  void aChainOfTasksLetsTheSocketsBeRead() throws Exception {
    NioSocketChannel channel = new NioSocketChannel();
    channel.pipeline().addLast(new Reader());
    try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      loop.eventLoop().register(channel).sync();
      channel.connect(listener.getLocalSocketAddress()).sync();
      try (Socket peer = listener.accept()) {
        loop.eventLoop()
            .submit(
                () -> {
                  peer.getOutputStream().write(1);
                  chain();
                  return null;
                })
            .sync();
        // Plain tasks run for a whole second first, which is millions of them.
        assertThat(tasksBeforeTheRead.get(30, TimeUnit.SECONDS)).isLessThan(10_000);
      }
    }
  }

  private void chain() {
    tasks++;
    if (!tasksBeforeTheRead.isDone()) {
      loop.executeAfterPolling(this::chain);
    }
  }

  private final class Reader extends ChannelInboundHandlerAdapter {
    @Override
    public void channelRead(ChannelHandlerContext context, Object bytes) {
      ReferenceCountUtil.release(bytes);
      tasksBeforeTheRead.complete(tasks);
    }
  }
}
