package dev.picket.election.raft;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.election.raft.peer.Network;
import dev.picket.election.raft.peer.Protocol;
import dev.picket.election.raft.ratis.LibraryLog;
import dev.picket.election.raft.store.StateFolder;
import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxDialer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * This sentinel's part in the fleet's Raft group, which forms itself from the peers that it is told
 * of. Call it only on the event loop. See docs/raft.md.
 */
public final class RaftMember implements SharedLog {
  /** The first argument of every PICKET command. */
  public static final String PROTOCOL_VERSION = Protocol.VERSION;

  private final Path folder;
  private final String sentinelId;
  private final Log log;
  private final Coordinator coordinator;
  private final PicketCommand command;

  /**
   * Touches neither the disk nor the network yet.
   *
   * @param folder for this sentinel id alone; created if need be
   * @param onLoop takes tasks from any thread to the loop
   * @param peerAuthCommand gives the command that opens a link to a peer, or an empty list
   */
  public RaftMember(
      Path folder,
      String sentinelId,
      Loop loop,
      Executor onLoop,
      Log log,
      VertxDialer dialer,
      Supplier<List<String>> peerAuthCommand) {
    this.folder = folder;
    this.sentinelId = sentinelId;
    this.log = log;
    coordinator =
        new Coordinator(sentinelId, new Network(loop, dialer, peerAuthCommand), onLoop, log);
    command = new PicketCommand(coordinator, onLoop);
  }

  /**
   * Checks and locks the folder, which blocks briefly, and starts Ratis in the background.
   *
   * @throws IOException with a message for the operator; a {@link FolderInUseException} if another
   *     process has the same id and folder
   */
  public void start() throws IOException {
    LibraryLog.sendTo(log);
    coordinator.start(sentinelId, StateFolder.open(folder));
  }

  /** Starts afresh under another id, with a folder that is opened in the background. */
  public void restartAs(String newId, Path newFolder) {
    coordinator.start(newId, new StateFolder(newFolder));
  }

  /**
   * Sets when silent voters are removed.
   *
   * @param highestQuorum among this sentinel's masters
   * @param forgetAfterMillis 0 to keep them until a newcomer takes their place
   */
  public void setLimits(int highestQuorum, long forgetAfterMillis) {
    coordinator.setLimits(highestQuorum, forgetAfterMillis);
  }

  /** {@code SENTINEL RESET}: founds a new group unless a majority of the present one answers. */
  public void reset() {
    coordinator.reset();
  }

  /** Why the folder cannot be written, while that lasts. */
  public Optional<String> diskFault() {
    return coordinator.holder().flatMap(SeatHolder::diskFault);
  }

  /** Tells, once, why a log has been set aside. */
  public Optional<String> takeDamageReport() {
    return coordinator.holder().flatMap(SeatHolder::takeDamageReport);
  }

  /** Sets all the sentinels that are known from hellos, by id, stock ones included. */
  public void peersChanged(Map<String, Address> peers) {
    coordinator.peersChanged(peers);
  }

  /** Sets the smallest down-after time among this sentinel's masters. */
  public void smallestDownAfter(long millis) {
    coordinator.smallestDownAfter(millis);
  }

  /**
   * Serves a PICKET command. The reply comes exactly once, on the loop, at once or later.
   *
   * @param arguments the words after PICKET, starting with the protocol version
   */
  public void handle(List<byte[]> arguments, Consumer<BinaryReply> reply) {
    command.handle(arguments, reply);
  }

  /** The fields of INFO's Raft section, in order. */
  public Map<String, String> info() {
    GroupView view = coordinator.liveView();
    Map<String, String> fields = new LinkedHashMap<>();
    fields.put("raft_role", view.role().name().toLowerCase(Locale.ROOT));
    fields.put("raft_leader", view.leader().orElse(""));
    fields.put("raft_term", Long.toString(view.term()));
    fields.put("raft_members", Integer.toString(view.voters().size()));
    fields.put("raft_failure_tolerance", Integer.toString(coordinator.failureTolerance()));
    return fields;
  }

  /**
   * Hands the lead over, stops taking part, and calls back within 700 ms. PICKET commands must be
   * served until then. The process may then exit, as all that was acknowledged is on disk; if it
   * does not, the folder is released about a second later.
   */
  public void close(Runnable onClosed) {
    coordinator.close(onClosed);
  }

  @Override
  public GroupView view() {
    return coordinator.sharedLog().view();
  }

  @Override
  public Map<String, Versioned> records() {
    return coordinator.sharedLog().records();
  }

  @Override
  public void compareAndSet(
      String key, long expectedVersion, @Nullable String value, Consumer<Outcome> onOutcome) {
    coordinator.sharedLog().compareAndSet(key, expectedVersion, value, onOutcome);
  }

  @Override
  public void listen(SharedLog.Listener listener) {
    coordinator.sharedLog().listen(listener);
  }
}
