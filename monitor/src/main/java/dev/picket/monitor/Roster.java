package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The replicas that are listed for one master: how they get on the list, and off it. */
final class Roster {
  static final int MAX_REPLICAS = 256;

  final List<Server> replicas = new ArrayList<>();
  private final Watch watch;
  private long masterWellSince;

  Roster(Watch watch) {
    this.watch = watch;
    this.masterWellSince = watch.monitor().awake().now();
  }

  /** Null if the address is known, or the list is full. */
  @Nullable Server add(Address address) {
    if (watch.server(address) != null) {
      return null;
    }
    if (replicas.size() >= MAX_REPLICAS) {
      watch.context().log().write(Level.VERBOSE, "Too many replicas: ignoring " + address);
      return null;
    }
    Server replica = enlist(address);
    replicas.add(replica);
    return replica;
  }

  /** Makes the deposed master a replica, and returns the server at the new master's address. */
  Server exchange(Server deposed, Address promoted) {
    Server known = watch.server(promoted);
    replicas.remove(known);
    replicas.add(deposed);
    return known == null ? enlist(promoted) : known;
  }

  private Server enlist(Address address) {
    Server probed = watch.leads().take(address);
    return probed == null ? new Server(watch, address, false) : probed;
  }

  /** A name that resolves late may turn out to be a server that is known by its address. */
  void mergeAliases() {
    for (Server replica : List.copyOf(replicas)) {
      if (!replica.equals(watch.server(replica.address()))) {
        drop(replica);
      }
    }
  }

  /** Flags those that are down, and forgets those that have been for long. */
  void review() {
    replicas.forEach(Roster::judge);
    long now = watch.monitor().awake().now();
    // After an outage the master may be the first to return, so only time beside it counts.
    masterWellSince = watch.isInTrouble() || isCutOff() ? now : masterWellSince;
    for (Server replica : List.copyOf(replicas)) {
      long missedMillis = Math.min(replica.downMillis(), now - masterWellSince);
      if (watch.context().settings().isLongDead(missedMillis)
          && watch.canLead()
          && !replica.isListedByMaster()) {
        watch.emit(EventType.REPLICA_FORGOTTEN, replica.descriptor());
        watch.leads().forgotten(replica);
        drop(replica);
      }
    }
  }

  /** The replicas may be with the majority, and a fence holds only while they are missed. */
  private boolean isCutOff() {
    return watch.watchersUp() < watch.majority();
  }

  /** A stranger is flagged down, so that no client reads from it. It answers PING before INFO. */
  static void judge(Server replica) {
    replica.markDown(
        replica.isSilentForDownAfter()
            || replica.kinship().isStranger()
            || (replica.isDown() && replica.awaitsFirstInfo()));
  }

  private void drop(Server replica) {
    replica.retire();
    replicas.remove(replica);
    watch.context().saveSoon();
  }
}
