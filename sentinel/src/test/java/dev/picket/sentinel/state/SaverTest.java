package dev.picket.sentinel.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.SentinelSettings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SaverTest {
  private final Queue<Runnable> loop = new ArrayDeque<>();
  private final Queue<Runnable> disk = new ArrayDeque<>();
  private final List<String> log = new ArrayList<>();
  private final List<Boolean> answers = new ArrayList<>();
  private Runs runs;
  private Saver saver;
  private long epoch;

  @BeforeEach
  void start(@TempDir Path dir) throws Exception {
    runs = new Runs(dir);
    runs.write("");
    runs.start();
    saver =
        new Saver(
            runs.store(),
            () ->
                new SavedState(Runs.ID, epoch, new SentinelSettings(), List.of())
                    .statements(new MasterLines()),
            (task, millis) -> loop.add(task),
            disk::add,
            (level, text) -> log.add(text));
  }

  private static void drain(Queue<Runnable> tasks) {
    while (!tasks.isEmpty()) {
      tasks.remove().run();
    }
  }

  private void finishOneWrite() {
    drain(loop);
    assertThat(disk).hasSize(1);
    drain(disk);
    drain(loop);
  }

  @Test
  void requestsDuringAWriteWaitForTheNextAndShareIt() {
    saver.save(answers::add);
    drain(loop);
    epoch = 7;
    saver.save(answers::add);
    saver.save(answers::add);
    finishOneWrite();
    assertThat(answers).containsExactly(true);
    finishOneWrite();
    assertThat(answers).containsExactly(true, true, true);
    assertThat(runs.main()).content().contains("current-epoch 7");
    assertThat(disk).isEmpty();
  }

  @Test
  void aNotedChangeIsSavedOnceEvenIfItComesDuringAWrite() {
    assertThat(saver.fallBehind()).isTrue();
    assertThat(saver.fallBehind()).isFalse();
    saver.save(answers::add);
    drain(loop);
    epoch = 7;
    assertThat(saver.fallBehind()).isTrue();
    saver.catchUp();
    finishOneWrite();
    finishOneWrite();
    assertThat(runs.main()).content().contains("current-epoch 7");
    saver.catchUp();
    assertThat(loop).isEmpty();
  }

  @Test
  void aFailedSaveIsRetriedUntilItWorksAndLoggedOnce() throws Exception {
    epoch = 7;
    Files.delete(runs.main());
    Files.createDirectory(runs.main());
    saver.save(answers::add);
    finishOneWrite();
    saver.retryIfBehind();
    finishOneWrite();
    assertThat(log).hasSize(1);
    Files.delete(runs.main());
    saver.retryIfBehind();
    finishOneWrite();
    assertThat(runs.main()).content().contains("current-epoch 7");
    saver.retryIfBehind();
    assertThat(loop).isEmpty();
  }

  @Test
  void aFailureIsReportedAndTheNextSaveWorks() throws Exception {
    Files.delete(runs.main());
    Files.createDirectory(runs.main());
    saver.save(answers::add);
    finishOneWrite();
    Files.delete(runs.main());
    saver.save(answers::add);
    finishOneWrite();
    assertThat(answers).containsExactly(false, true);
    assertThat(log.get(0)).contains("not able to save", "Is a directory");
  }
}
