package dev.picket.store.persistence;

import dev.picket.resp.config.FileErrors;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.file.FileSystemException;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/** Something that blocks, and so is done away from the loop. */
interface Work {
  void run() throws IOException;

  /** A task that does the work and then tells the loop how it ended, whatever went wrong. */
  static Runnable reporting(Work work, Executor loop, Outcome outcome) {
    return () -> {
      IOException failure = attempt(work);
      loop.execute(() -> outcome.ended(failure));
    };
  }

  private static @Nullable IOException attempt(Work work) {
    try {
      work.run();
      return null;
    } catch (IOException e) {
      return explained(e);
    } catch (UncheckedIOException e) {
      return explained(e.getCause());
    } catch (RuntimeException | Error e) {
      return new IOException(e);
    }
  }

  private static IOException explained(@Nullable IOException failure) {
    return failure instanceof FileSystemException e && e.getReason() == null
        ? new IOException(e.getFile() + ": " + FileErrors.reason(e), e)
        : Objects.requireNonNull(failure);
  }

  static Thread thread(String name, Runnable task) {
    Thread thread = new Thread(task, "picket-" + name);
    thread.setDaemon(true);
    return thread;
  }

  /** Waits for what the loop has been asked to do. */
  static <T> T await(Future<T> answer) throws IOException {
    try {
      if (!Thread.currentThread().isInterrupted()) {
        return answer.get();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException e) {
      throw e.getCause() instanceof UncheckedIOException unchecked
          ? explained(unchecked.getCause())
          : new IOException(e.getCause());
    }
    throw new InterruptedIOException("cancelled");
  }
}
