package dev.picket.resp.net;

import dev.picket.resp.link.Loop;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import io.netty.channel.EventLoop;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.file.FileSystemOptions;
import io.vertx.core.internal.ContextInternal;
import java.nio.ByteBuffer;
import java.util.Timer;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A Vert.x instance with a single event loop, trimmed for a quick start and a small footprint.
 *
 * <p>As an {@link Executor} it is how other threads get onto the loop.
 */
public final class VertxLoop implements Loop, Executor, AutoCloseable {
  /** The most that one read from a socket delivers. */
  private static final int READ_BYTES = 64 * 1024;

  private static final long ORIGIN_NANOS = System.nanoTime();

  private final Vertx vertx;
  private final EventLoop eventLoop;
  private final Consumer<Throwable> onFailure;
  private final ByteBuffer kernelBuffer = ByteBuffer.allocateDirect(READ_BYTES);
  private ByteBuffer readBuffer = ByteBuffer.allocate(READ_BYTES);

  // One arena of 256 KB chunks, and no per-thread caches: only one thread ever allocates.
  private final ByteBufAllocator allocator =
      new PooledByteBufAllocator(true, 1, 1, 8192, 5, 0, 0, false);

  private VertxLoop(Vertx vertx, Consumer<Throwable> onFailure) {
    this.vertx = vertx;
    this.eventLoop = ((ContextInternal) vertx.getOrCreateContext()).nettyEventLoop();
    this.onFailure = onFailure;
    vertx.exceptionHandler(onFailure::accept);
  }

  /**
   * Starts a loop.
   *
   * @param onFailure hears, on the loop, whatever a task, callback or command handler throws
   */
  public static VertxLoop start(Consumer<Throwable> onFailure) {
    SystemResolver.disableJvmCache();
    setDefault("vertx.disableDnsResolver", "true");
    setDefault("vertx.disableMetrics", "true");
    setDefault("vertx.disableContextTimings", "true");
    setDefault("io.netty.jfr.enabled", "false");
    setDefault("io.netty.leakDetection.level", "disabled");
    // Channel ids never leave the process, so spare Netty its search of the network interfaces.
    setDefault("io.netty.machineId", "02:00:00:00:00:01");
    setDefault("io.netty.processId", "1");
    VertxOptions options =
        new VertxOptions()
            .setEventLoopPoolSize(1)
            .setWorkerPoolSize(2)
            .setInternalBlockingPoolSize(1)
            .setBlockedThreadCheckInterval(TimeUnit.DAYS.toMillis(365))
            .setFileSystemOptions(
                new FileSystemOptions()
                    .setFileCachingEnabled(false)
                    .setClassPathResolvingEnabled(false));
    return new VertxLoop(Vertx.vertx(options), onFailure);
  }

  private static void setDefault(String property, String value) {
    System.getProperties().putIfAbsent(property, value);
  }

  public Vertx vertx() {
    return vertx;
  }

  /** The Netty side of the loop, on which sockets are registered. */
  public EventLoop eventLoop() {
    return eventLoop;
  }

  public ByteBufAllocator allocator() {
    return allocator;
  }

  /** Moves bytes from a socket's buffer into the loop's own, which the next call overwrites. */
  public ByteBuffer take(ByteBuf received) {
    int length = Math.min(received.readableBytes(), READ_BYTES);
    received.readBytes(readBuffer.array(), 0, length);
    return readBuffer.clear().limit(length);
  }

  /** The same from the {@link #kernelBuffer}. */
  ByteBuffer take(ByteBuffer received) {
    int length = received.remaining();
    received.get(readBuffer.array(), 0, length);
    return readBuffer.clear().limit(length);
  }

  /** An empty buffer outside the heap, to be used for one system call. */
  ByteBuffer kernelBuffer() {
    return kernelBuffer.clear();
  }

  /** Lets a task read sockets while its caller is still using what {@link #take} gave. */
  public void withSpareReadBuffer(Runnable task) {
    ByteBuffer inUse = readBuffer;
    readBuffer = ByteBuffer.allocate(READ_BYTES);
    try {
      task.run();
    } finally {
      readBuffer = inUse;
    }
  }

  @Override
  public long nowMillis() {
    return 1 + (System.nanoTime() - ORIGIN_NANOS) / 1_000_000;
  }

  @Override
  public Timer after(long delayMillis, Runnable task) {
    Task timer = new Task(task);
    try {
      if (delayMillis <= 0) {
        eventLoop.execute(timer);
      } else {
        timer.scheduled = eventLoop.schedule(timer, delayMillis, TimeUnit.MILLISECONDS);
      }
    } catch (RejectedExecutionException closed) {
      timer.cancel();
    }
    return timer;
  }

  /** Runs the task on the loop, never at once. Any thread may call. After closing, does nothing. */
  @Override
  public void execute(Runnable task) {
    after(0, task);
  }

  /**
   * Like {@link #execute}, but the sockets are polled first. The loop goes on running tasks for as
   * long as there are any, so a thread that keeps it supplied must use this.
   */
  public void executeAfterPolling(Runnable task) {
    execute(
        () -> {
          var unused = eventLoop.schedule(new Task(task), 0, TimeUnit.NANOSECONDS);
        });
  }

  /** Runs a callback now, so that its failure is reported and does not derail the caller. */
  public void guard(Runnable callback) {
    try {
      callback.run();
    } catch (RuntimeException | Error e) {
      report(e);
    }
  }

  public void report(Throwable failure) {
    onFailure.accept(failure);
  }

  /** Stops the loop and closes its sockets. Waits up to a second, unless called on the loop. */
  @Override
  public void close() {
    io.vertx.core.Future<Void> closed = vertx.close();
    if (!eventLoop.inEventLoop()) {
      try {
        closed.await(1, TimeUnit.SECONDS);
      } catch (TimeoutException e) {
        report(e);
      }
    }
  }

  private final class Task implements Timer, Runnable {
    private final Runnable body;
    private boolean cancelled;
    private @Nullable Future<?> scheduled;

    Task(Runnable body) {
      this.body = body;
    }

    @Override
    public void run() {
      if (!cancelled) {
        guard(body);
      }
    }

    @Override
    public void cancel() {
      cancelled = true;
      if (scheduled != null) {
        scheduled.cancel(false);
      }
    }
  }
}
