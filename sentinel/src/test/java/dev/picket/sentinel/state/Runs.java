package dev.picket.sentinel.state;

import dev.picket.failover.SavedMaster;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.link.Address;
import dev.picket.sentinel.config.Invocation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Starts and saves a sentinel's files as the process would. */
final class Runs {
  static final String ID = "a".repeat(40);

  private final Path dir;
  private Store store;

  Runs(Path dir) {
    this.dir = dir;
  }

  Path main() {
    return dir.resolve("sentinel.conf");
  }

  /** Writes the main file, with a first line that keeps all state inside the test's folder. */
  void write(String text) throws IOException {
    Files.deleteIfExists(main());
    Files.writeString(main(), "dir " + dir + "\n" + text);
  }

  void writeReadOnly(String text) throws IOException {
    write(text);
    Files.setPosixFilePermissions(main(), PosixFilePermissions.fromString("r--r--r--"));
  }

  SavedState start(String... options) throws ConfigException {
    List<String> arguments = new ArrayList<>(List.of(main().toString()));
    arguments.addAll(List.of(options));
    store = Store.load(Invocation.parse(arguments), new byte[0]);
    return SavedState.from(store.settings());
  }

  Store store() {
    return store;
  }

  boolean save(SavedState state, SavedMaster... masters) throws IOException {
    long epoch = state.currentEpoch();
    for (SavedMaster master : masters) {
      epoch = Math.max(epoch, master.configEpoch());
    }
    return store.save(
        new SavedState(ID, epoch, state.settings(), List.of(masters))
            .statements(new MasterLines()));
  }

  /** The master after a failover to this port, with the old master as its replica. */
  static SavedMaster failedOver(SavedMaster master, int port, long epoch) {
    return new SavedMaster(
        master.name(),
        new Address("10.0.0.1", port),
        master.settings(),
        epoch,
        epoch,
        0,
        List.of(master.address(), new Address("10.0.0.1", 6399)),
        Map.of("b".repeat(40), new Address("10.0.0.2", 26379)));
  }

  /** Everything that a state holds, in a form that compares. */
  static List<String> content(SavedState state) {
    return state.statements(new MasterLines()).stream()
        .map(one -> one.statement().text())
        .sorted()
        .toList();
  }
}
