package dev.picket.election.raft.peer;

import dev.picket.election.raft.membership.Sighting;
import dev.picket.election.raft.membership.Status;
import dev.picket.election.raft.ratis.RaftCall;
import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.text.Text;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/**
 * The other sentinels, and where they are. An address comes from hellos, or else from a peer that
 * reaches the sentinel, or else from memory if it is a voter. None comes from the sentinel's own
 * Raft traffic, since behind NAT it may not know its address. Belongs to the event loop.
 */
public final class Peers {
  static final int PEERS_MAX = 256;

  private final Network network;
  private final Log log;
  private final Peer.Observer observer;
  private final Map<String, Peer> peers = new TreeMap<>();
  private String selfId;
  private Map<String, Address> fromHellos = Map.of();
  private Map<String, Address> remembered = Map.of();
  private Set<String> voters = Set.of();
  private boolean overfull;
  private boolean closed;

  /**
   * Starts with no peers.
   *
   * @param revision gives the number of this sentinel's present status
   * @param onChange hears that {@link #sightings} or {@link #reached} may have changed
   */
  public Peers(String selfId, Network network, Log log, LongSupplier revision, Runnable onChange) {
    this.selfId = selfId;
    this.network = network;
    this.log = log;
    observer =
        new Peer.Observer() {
          @Override
          public List<byte[]> probeFor(String sentinelId) {
            return Protocol.command(
                Protocol.STATUS,
                Text.bytes(sentinelId),
                Text.bytes(Peers.this.selfId),
                Text.bytes(Long.toString(revision.getAsLong())));
          }

          @Override
          public void sighted() {
            reconcile();
            onChange.run();
          }
        };
  }

  public void rename(String newSelfId) {
    selfId = newSelfId;
  }

  public void heardInHellos(Map<String, Address> addresses) {
    fromHellos = Map.copyOf(addresses);
    reconcile();
  }

  /** Sets the voters, and the addresses that voters were last known to have. */
  public void setVoters(Set<String> sentinelIds, Map<String, Address> lastKnown) {
    voters = sentinelIds;
    remembered = lastKnown;
    reconcile();
  }

  public Map<String, Address> addressesOfVoters() {
    Map<String, Address> addresses = new HashMap<>();
    peers.forEach((id, peer) -> addresses.put(id, peer.address()));
    addresses.keySet().retainAll(voters);
    return addresses;
  }

  /** The Pickets that answered their latest probe. */
  public Map<String, Address> reached() {
    Map<String, Address> reached = new HashMap<>();
    peers.forEach((id, peer) -> peer.status().ifPresent(status -> reached.put(id, peer.address())));
    return reached;
  }

  /** The smallest down-after time that any other voter has reported. */
  public long smallestDownAfterOfVoters() {
    return peers.entrySet().stream()
        .filter(peer -> voters.contains(peer.getKey()))
        .mapToLong(peer -> peer.getValue().downAfterMillis())
        .min()
        .orElse(Long.MAX_VALUE);
  }

  /** What was found at each peer by probes sent since the last {@link #outdate}. */
  public Map<String, Sighting> sightings() {
    Map<String, Sighting> sightings = new HashMap<>();
    peers.forEach((id, peer) -> sightings.put(id, judge(peer)));
    return sightings;
  }

  /** A known sentinel that gets another's address, as pods do, has not replaced it. */
  private Sighting judge(Peer peer) {
    Sighting sighting = peer.currentSighting();
    if (sighting instanceof Sighting.Successor successor) {
      Peer known = peers.get(successor.sentinelId());
      if (successor.sentinelId().equals(selfId)
          || voters.contains(successor.sentinelId())
          || (known != null && !known.address().equals(peer.address()))) {
        return new Sighting.Nothing();
      }
    }
    return sighting;
  }

  /** Distrusts all sightings so far, and asks again. */
  public void outdate() {
    peers.values().forEach(Peer::outdate);
  }

  /** Lets the peers know that this sentinel's status has changed. */
  public void nudge() {
    peers.values().forEach(Peer::nudge);
  }

  /** A sentinel has probed this one, naming the revision of its own status. */
  public void nudgedBy(String sentinelId, long revision) {
    Peer peer = peers.get(sentinelId);
    if (peer != null) {
      peer.nudged(revision);
    }
  }

  /** Sends a Ratis call. The callback may run at once. */
  public void call(
      String sentinelId, RaftCall call, byte[] payload, Consumer<BinaryReply> onReply) {
    withPeer(sentinelId, onReply, peer -> peer.call(call, payload, onReply));
  }

  /** Sends a batch to the leader. The callback may run at once. */
  public void propose(String leaderId, String group, byte[] batch, Consumer<BinaryReply> onReply) {
    withPeer(leaderId, onReply, peer -> peer.propose(group, batch, onReply));
  }

  private void withPeer(String id, Consumer<BinaryReply> onReply, Consumer<Peer> action) {
    Peer peer = peers.get(id);
    if (peer == null) {
      onReply.accept(PeerLink.lost("its address is not known"));
    } else {
      action.accept(peer);
    }
  }

  public void close() {
    closed = true;
    reconcile();
  }

  private void reconcile() {
    Map<String, Address> wanted = closed ? Map.of() : wantedAddresses();
    for (String id : List.copyOf(peers.keySet())) {
      peers.computeIfPresent(
          id,
          (key, peer) -> {
            if (peer.address().equals(wanted.get(id))) {
              return peer;
            }
            peer.close();
            return null;
          });
    }
    wanted.forEach(
        (id, address) ->
            peers.computeIfAbsent(id, key -> new Peer(id, address, network, log, observer)));
  }

  private Map<String, Address> wantedAddresses() {
    Map<String, Address> best = new TreeMap<>();
    for (String voter : voters) {
      Peer peer = peers.get(voter);
      Address last = peer == null ? remembered.get(voter) : peer.address();
      if (last != null) {
        best.put(voter, last);
      }
    }
    Map<String, Address> hearsay = new HashMap<>();
    peers.values().forEach(peer -> peer.status().map(Status::reaches).ifPresent(hearsay::putAll));
    best.putAll(hearsay);
    // An address that works is kept, whatever others say. The peer may be our only link to them.
    best.putAll(reached());
    best.putAll(fromHellos);
    best.remove(selfId);
    return limit(best);
  }

  private Map<String, Address> limit(Map<String, Address> addresses) {
    boolean wasOverfull = overfull;
    overfull = addresses.size() > PEERS_MAX;
    if (!overfull) {
      return addresses;
    }
    if (!wasOverfull) {
      log.write(Level.WARNING, "Raft: probing only " + PEERS_MAX + " of the known sentinels");
    }
    Map<String, Address> kept = new LinkedHashMap<>();
    addresses.entrySet().stream()
        .sorted(Map.Entry.comparingByKey(Comparator.comparing(id -> !voters.contains(id))))
        .limit(PEERS_MAX)
        .forEach(entry -> kept.put(entry.getKey(), entry.getValue()));
    return kept;
  }
}
