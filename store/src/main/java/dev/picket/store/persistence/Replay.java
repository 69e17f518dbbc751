package dev.picket.store.persistence;

import dev.picket.resp.server.CommandException;
import dev.picket.store.aof.AofReader;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Session;
import dev.picket.store.rdb.BadDataException;
import dev.picket.store.rdb.Dataset;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Carries an AOF from the thread that reads it to the loop, in batches small enough that clients
 * get their -LOADING in between. One batch runs while the next is read.
 */
final class Replay implements AofReader.Target {
  private static final int BATCH_COMMANDS = 1024;
  private static final int BATCH_BYTES = 1 << 20;

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Stored(byte[][] words, long offset) {}

  private final Engine engine;
  private final LoadProgress progress;
  private final Consumer<Dataset> install;
  private Future<?> running = CompletableFuture.completedFuture(true);
  private List<Stored> batch = new ArrayList<>();
  private long fileBytes;

  // These two belong to the loop.
  private @Nullable Session session;
  private String source = "";

  /** {@code install} runs on the loop. */
  Replay(Engine engine, LoadProgress progress, Consumer<Dataset> install) {
    this.engine = engine;
    this.progress = progress;
    this.install = install;
  }

  @Override
  public void beginFile(Path file, long bytes) throws IOException {
    sendBatch();
    fileBytes = bytes;
    onLoop(
        () -> {
          session = engine.newTrustedSession();
          source = file.toString();
        });
  }

  @Override
  public void base(Dataset data) throws IOException {
    onLoop(() -> install.accept(data));
  }

  @Override
  public void command(byte[][] words, long offset) throws IOException {
    batch.add(new Stored(words, offset));
    if (batch.size() == BATCH_COMMANDS || offset - batch.get(0).offset >= BATCH_BYTES) {
      sendBatch();
    }
    progress.keyLoaded(offset, fileBytes);
  }

  /** Returns when the last command has run. */
  void finish() throws IOException {
    sendBatch();
    Work.await(running);
  }

  private void sendBatch() throws IOException {
    List<Stored> commands = batch;
    batch = new ArrayList<>();
    onLoop(() -> commands.forEach(this::run));
  }

  private void run(Stored command) {
    try {
      engine.replay(Objects.requireNonNull(session), command.words);
    } catch (CommandException e) {
      throw new UncheckedIOException(
          new BadDataException(source, command.offset, "the command fails with " + e.getMessage()));
    }
  }

  /** Has the task run after all that came before it. */
  void onLoop(Runnable task) throws IOException {
    Work.await(running);
    running = CompletableFuture.runAsync(task, engine.server().loop()::executeAfterPolling);
  }
}
