package dev.picket.election.raft;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.raft.ratis.ElectionTimeout;
import dev.picket.election.raft.ratis.NodeHost;
import dev.picket.election.raft.ratis.RaftCall;
import dev.picket.election.raft.records.Applied;
import dev.picket.election.raft.store.StateFolder;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Uses up the descriptors of a second JVM. */
class DescriptorShortageTest implements NodeHost {
  @Test
  void aLogThatCannotBeOpenedForLackOfDescriptorsIsNotDamaged(@TempDir Path folder)
      throws IOException {
    Process child =
        new ProcessBuilder(
                "timeout",
                "120",
                "prlimit",
                "--nofile=256",
                ProcessHandle.current().info().command().orElseThrow(),
                "-cp",
                System.getProperty("java.class.path"),
                getClass().getName(),
                folder.toString())
            .redirectErrorStream(true)
            .start();

    assertThat(new String(child.getInputStream().readAllBytes(), StandardCharsets.UTF_8))
        .contains("to be tried again", "it opens")
        .doesNotContain("damaged");
  }

  public static void main(String[] arguments) throws IOException {
    NodeHost host = new DescriptorShortageTest();
    StateFolder folder = StateFolder.open(Path.of(arguments[0]));
    LogKeeper keeper = new LogKeeper(folder, "a", 1, new ElectionTimeout(), (level, text) -> {});
    // Loading a class takes a descriptor too.
    Class<?> unused = LogKeeper.DamagedLogException.class;
    keeper.resume(host);
    keeper.resume(host);
    keeper.close();
    for (int free = 3; free >= 1; free--) {
      Deque<FileInputStream> held = holdAllBut(free);
      try {
        keeper.resume(host);
        keeper.close();
      } catch (IOException e) {
        boolean isDamage = e instanceof LogKeeper.DamagedLogException;
        System.out.println(free + " free: " + (isDamage ? "damaged" : "to be tried again"));
      }
      for (FileInputStream file : held) {
        file.close();
      }
    }
    keeper.resume(host);
    System.out.println("it opens");
    System.exit(0);
  }

  private static Deque<FileInputStream> holdAllBut(int free) throws IOException {
    Deque<FileInputStream> held = new ArrayDeque<>();
    try {
      while (true) {
        held.add(new FileInputStream("/dev/null"));
      }
    } catch (FileNotFoundException noneLeft) {
      for (int i = 0; i < free; i++) {
        held.pop().close();
      }
      return held;
    }
  }

  @Override
  public CompletableFuture<byte[]> call(String sentinelId, RaftCall call, byte[] payload) {
    return CompletableFuture.failedFuture(new IOException("the test has no peers"));
  }

  @Override
  public void applied(Applied applied) {}

  @Override
  public void changed() {}
}
