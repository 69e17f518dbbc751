package dev.picket.election.raft.ratis;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.apache.ratis.util.function.CheckedSupplier;

/** Waits for a result for as long as it is wanted. */
final class Waiting {
  static final Duration DISK_WORK_MAX = Duration.ofSeconds(10);

  private static final long RECHECK_MILLIS = 20;

  private Waiting() {}

  /** Polls for something that Ratis does not announce. Returns whether it happened in time. */
  static boolean until(CheckedSupplier<Boolean, IOException> isDone, BooleanSupplier isWanted)
      throws IOException {
    long start = System.nanoTime();
    while (!isDone.get()) {
      if (!isWanted.getAsBoolean()) {
        throw new IOException("the call was given up");
      }
      if (System.nanoTime() - start > DISK_WORK_MAX.toNanos()) {
        return false;
      }
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
    }
    return true;
  }

  /** Only a real interrupt throws InterruptedIOException: Ratis takes it as an order to stop. */
  static <T> T await(CompletableFuture<T> result, BooleanSupplier isWanted) throws IOException {
    while (true) {
      try {
        return result.get(RECHECK_MILLIS, TimeUnit.MILLISECONDS);
      } catch (TimeoutException e) {
        if (!isWanted.getAsBoolean()) {
          throw new IOException("the call was given up");
        }
      } catch (ExecutionException e) {
        throw new IOException("the call failed", e);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
        throw new InterruptedIOException();
      }
    }
  }
}
