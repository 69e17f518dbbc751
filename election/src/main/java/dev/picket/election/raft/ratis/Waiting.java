package dev.picket.election.raft.ratis;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.BooleanSupplier;

/** Waits for a future for as long as its result is wanted. */
final class Waiting {
  private static final long RECHECK_MILLIS = 20;

  private Waiting() {}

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
