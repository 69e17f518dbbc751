package dev.picket.resp.server;

import dev.picket.resp.codec.RespWriter;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Does the file work of commands on a thread of its own, in the order of asking. */
public final class FileJobs {
  private static final int MAX_WAITING = 16;

  private final Executor thread;

  /** Takes what the files are called in messages. */
  public FileJobs(String what) {
    thread =
        new ThreadPoolExecutor(
            0,
            1,
            1,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(MAX_WAITING),
            task -> new Thread(task, "picket-files"),
            (task, pool) -> {
              throw new CommandException("ERR too many " + what + " operations are waiting");
            });
  }

  /**
   * Runs the job, and then on the loop what it returns. Nothing may come between the commands of a
   * transaction, so within one the loop waits for the job.
   */
  public void answer(Call call, Supplier<Consumer<RespWriter>> job) {
    CompletableFuture<Consumer<RespWriter>> done =
        CompletableFuture.supplyAsync(job, thread)
            .exceptionally(
                fault ->
                    out -> {
                      call.server().loop().report(fault);
                      throw new CommandException("ERR internal error; see the server's log");
                    });
    if (call.isNested()) {
      done.join().accept(call.reply());
    } else {
      Deferred reply = call.defer();
      // Never at once: the handler must have returned before its deferred reply is given.
      var unused = done.thenAcceptAsync(reply::complete, call.server().loop());
    }
  }
}
