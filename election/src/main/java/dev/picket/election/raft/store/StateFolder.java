package dev.picket.election.raft.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Seat;
import dev.picket.resp.config.FileErrors;
import dev.picket.resp.link.Address;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.ratis.util.FileUtils;
import org.jspecify.annotations.Nullable;

/**
 * One sentinel's Raft state on disk, laid out as docs/raft.md describes. Replacing the {@code seat}
 * file is the one step that switches logs, so a crash during a move leaves the old seat or the new.
 * Every method blocks; one thread at a time may use it.
 */
public final class StateFolder implements Closeable {
  static final int FORMAT = 1;
  static final int DAMAGED_COPIES_MAX = 3;

  private static final int SPARE_DESCRIPTORS = 16;
  private static final String LOG_PREFIX = "log-";
  private static final String SEAT = "seat";
  private static final String ADDRESSES = "addresses";

  private final Path root;
  private @Nullable FileChannel lock;

  /** The first {@link #checkWritable} creates and locks it. */
  public StateFolder(Path root) {
    this.root = root;
  }

  /**
   * Creates the folder if need be and locks it. A failure's message is meant for the operator. A
   * folder that has worked before need not be writable now, since a full disk must not stop a
   * start.
   */
  public static StateFolder open(Path root) throws IOException {
    StateFolder folder = new StateFolder(root);
    try {
      folder.checkWritable();
    } catch (IOException e) {
      boolean lasting = e instanceof FolderInUseException || folder.storedFormat() > FORMAT;
      if (lasting || !folder.hasSeat()) {
        folder.close();
        String message = "Can't use the Raft folder " + root + ": " + describe(e);
        throw e instanceof FolderInUseException
            ? new FolderInUseException(message)
            : new IOException(message, e);
      }
    }
    return folder;
  }

  private void takeLock() throws IOException {
    FileChannel file = FileChannel.open(root.resolve("lock"), CREATE, WRITE);
    try {
      if (file.tryLock() == null) {
        throw new FolderInUseException("it is locked by another process with the same sentinel id");
      }
      lock = file;
    } catch (OverlappingFileLockException e) {
      throw new FolderInUseException("it is locked by this process already");
    } finally {
      if (lock == null) {
        file.close();
      }
    }
  }

  /** 0 if the folder names none. */
  private int storedFormat() throws IOException {
    Path file = root.resolve("format");
    String stored = Files.exists(file) ? Files.readString(file, ISO_8859_1).strip() : "";
    return stored.matches("[0-9]{1,9}") ? Integer.parseInt(stored) : 0;
  }

  private void checkFormat() throws IOException {
    int stored = storedFormat();
    if (stored > FORMAT) {
      throw new IOException(
          "it has format " + stored + ", from a newer Picket; this one reads format " + FORMAT);
    }
    if (stored != FORMAT) {
      AtomicFile.replace(
          root.resolve("format"), out -> out.write((FORMAT + "\n").getBytes(ISO_8859_1)));
    }
  }

  /** Fails if the disk is full or read-only, or if the process has run out of descriptors. */
  public void checkWritable() throws IOException {
    // The folder may have been deleted under the running process.
    Files.createDirectories(root);
    if (lock == null) {
      takeLock();
    }
    checkFormat();
    Path probe = root.resolve("probe.tmp");
    try {
      Files.write(probe, new byte[128 * 1024]);
    } finally {
      Files.deleteIfExists(probe);
    }
  }

  /** Fails if the process has too few descriptors left to open a log. */
  public void checkSpareDescriptors() throws IOException {
    List<FileChannel> held = new ArrayList<>();
    try {
      while (held.size() < SPARE_DESCRIPTORS) {
        held.add(FileChannel.open(root));
      }
    } finally {
      for (FileChannel channel : held) {
        channel.close();
      }
    }
  }

  private boolean hasSeat() {
    return Files.exists(root.resolve(SEAT));
  }

  /** The cause of a failure in words, without the path. */
  public static String describe(IOException e) {
    return e instanceof FileAlreadyExistsException ? "a file is in the way" : FileErrors.reason(e);
  }

  /** The seat that this sentinel last took, or nothing if it never had one. */
  public Optional<Seat> readSeat(String sentinelId) throws IOException {
    if (!hasSeat()) {
      return Optional.empty();
    }
    try {
      Properties stored = read(SEAT);
      MemberId member = MemberId.parse(stored.getProperty("member", ""));
      if (!member.sentinelId().equals(sentinelId) || !member.incarnation().matches("[0-9a-f]+")) {
        throw new IOException("the seat file names another sentinel");
      }
      return Optional.of(new Seat(UUID.fromString(stored.getProperty("group", "")), member));
    } catch (IllegalArgumentException e) {
      throw new IOException("the seat file is malformed", e);
    }
  }

  public void writeSeat(Seat seat) throws IOException {
    write(SEAT, Map.of("group", seat.group().toString(), "member", seat.member().toString()));
  }

  /** Where Ratis keeps the seat's log and snapshots. */
  public Path logOf(Seat seat) {
    return root.resolve(LOG_PREFIX + seat.member().incarnation());
  }

  /** Every log in the folder. A crash during a move can leave a second one. */
  public List<Path> logs() throws IOException {
    try (Stream<Path> files = Files.list(root)) {
      return files.filter(file -> file.getFileName().toString().startsWith(LOG_PREFIX)).toList();
    }
  }

  /** Moves the seat and the logs out of the way, and returns where to. */
  public Path setAside() throws IOException {
    FileUtils.deleteFully(damaged(DAMAGED_COPIES_MAX));
    for (int copy = DAMAGED_COPIES_MAX - 1; copy >= 1; copy--) {
      if (Files.exists(damaged(copy))) {
        Files.move(damaged(copy), damaged(copy + 1));
      }
    }
    Path target = Files.createDirectory(damaged(1));
    if (hasSeat()) {
      Files.move(root.resolve(SEAT), target.resolve(SEAT));
    }
    for (Path log : logs()) {
      Files.move(log, target.resolve(log.getFileName()));
    }
    return target;
  }

  private Path damaged(int copy) {
    return root.resolve("damaged-" + copy);
  }

  /** Where the voters were last known to be, by sentinel id. */
  public Map<String, Address> readAddresses() throws IOException {
    Map<String, Address> addresses = new HashMap<>();
    if (Files.exists(root.resolve(ADDRESSES))) {
      try {
        Properties stored = read(ADDRESSES);
        for (String id : stored.stringPropertyNames()) {
          String[] portAndHost = stored.getProperty(id, "").split(" ", 2);
          int port = Integer.parseInt(portAndHost[0]);
          if (portAndHost.length < 2 || port < 1 || port > 65535) {
            throw new IllegalArgumentException("not a port and a host");
          }
          addresses.put(id, new Address(portAndHost[1], port));
        }
      } catch (IllegalArgumentException e) {
        throw new IOException("the addresses file is malformed", e);
      }
    }
    return addresses;
  }

  public void writeAddresses(Map<String, Address> addresses) throws IOException {
    Map<String, String> lines = new HashMap<>();
    addresses.forEach((id, address) -> lines.put(id, address.port() + " " + address.host()));
    write(ADDRESSES, lines);
  }

  private Properties read(String name) throws IOException {
    Properties properties = new Properties();
    try (var in = Files.newInputStream(root.resolve(name))) {
      properties.load(in);
    }
    return properties;
  }

  private void write(String name, Map<String, String> values) throws IOException {
    Properties properties = new Properties();
    properties.putAll(values);
    AtomicFile.replace(root.resolve(name), out -> properties.store(out, null));
  }

  /** Releases the lock. */
  @Override
  public void close() throws IOException {
    if (lock != null) {
      lock.close();
    }
  }
}
