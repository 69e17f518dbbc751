package dev.picket.election.raft;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** One thread for blocking work, in order and with a bounded queue. It ends while it is idle. */
final class Worker {
  private static final long IDLE_SECONDS = 60;

  /** Work that may block until it has a future. */
  interface Job<T> {
    CompletableFuture<T> start() throws IOException;
  }

  private final ThreadPoolExecutor thread;
  private final Executor onLoop;

  Worker(String name, int queueMax, Executor onLoop) {
    this.onLoop = onLoop;
    thread =
        new ThreadPoolExecutor(
            1,
            1,
            IDLE_SECONDS,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(queueMax),
            task -> {
              Thread created = new Thread(task, name);
              created.setDaemon(true);
              return created;
            });
    thread.allowCoreThreadTimeOut(true);
  }

  /** Runs the job, and later exactly one of the callbacks on the loop. */
  <T> void run(Job<T> job, Consumer<T> onSuccess, Consumer<Throwable> onFailure) {
    Consumer<Throwable> fail = failure -> onLoop.execute(() -> onFailure.accept(failure));
    try {
      thread.execute(
          () -> {
            try {
              var unused =
                  job.start()
                      .whenComplete(
                          (result, failure) -> {
                            if (failure == null) {
                              onLoop.execute(() -> onSuccess.accept(result));
                            } else {
                              fail.accept(failure);
                            }
                          });
            } catch (IOException | RuntimeException e) {
              fail.accept(e);
            }
          });
    } catch (RejectedExecutionException e) {
      fail.accept(new IOException("too many calls are waiting"));
    }
  }
}
