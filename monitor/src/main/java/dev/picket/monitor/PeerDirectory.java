package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Every other sentinel known under any master. An id has one address, and an address one id. */
final class PeerDirectory {
  static final int MAX_PEERS_PER_MASTER = 256;

  private final Monitor monitor;
  private final Map<String, PeerLink> links = new LinkedHashMap<>();

  /** After {@code SENTINEL RESET}, their hellos must not pass for another deployment's. */
  private final Recent<String> dropped = new Recent<>(MAX_PEERS_PER_MASTER, List.of());

  PeerDirectory(Monitor monitor) {
    this.monitor = monitor;
  }

  Collection<PeerLink> links() {
    return links.values();
  }

  boolean hasKnown(String id) {
    return links.containsKey(id) || dropped.contains(id);
  }

  /** Returns the sender of a hello as a peer of this watch; null if there is no place for it. */
  @Nullable Peer meet(Watch watch, String id, Address address) {
    if (monitor.namesakes().isOwn(address)) {
      return null;
    }
    PeerLink known = links.get(id);
    Peer peer = watch.peer(id);
    boolean moved = known != null && !monitor.names().same(known.address(), address);
    if (peer != null && !moved && !isAddressOfSilentPeer(address, id)) {
      return peer;
    }
    evictOthersAt(address, id, known == null);
    if (known != null && moved) {
      known.moveTo(address);
      reportMove(watch, known);
    }
    if (peer == null) {
      if (watch.peers().size() >= MAX_PEERS_PER_MASTER) {
        monitor.context().log().write(Level.VERBOSE, "Too many sentinels: ignoring " + address);
        return null;
      }
      peer = add(watch, id, address);
      watch.emit(EventType.SENTINEL, peer.descriptor());
      peer.greet();
    }
    changed();
    return peer;
  }

  /**
   * A host name can come to another's address without any change in the hello. While both send
   * hellos, one look-up is merely stale, and they would only evict each other in turn.
   */
  private boolean isAddressOfSilentPeer(Address address, String id) {
    long silentMillis = 2 * monitor.context().timings().publishPeriod;
    for (PeerLink link : links.values()) {
      if (!link.id.equals(id)
          && monitor.names().same(link.address(), address)
          && link.users.stream().allMatch(peer -> peer.helloAgeMillis() > silentMillis)) {
        return true;
      }
    }
    return false;
  }

  /** A copied file or a reused address can make this sentinel its own peer, with a second vote. */
  void evictAtOwnAddress(Address own) {
    if (evictOthersAt(own, monitor.context().myId(), false)) {
      changed();
    }
  }

  void forget(Peer peer, String reason) {
    peer.watch.emit(EventType.SENTINEL_FORGOTTEN, peer.descriptor() + " #" + reason);
    remove(peer);
    changed();
  }

  private void changed() {
    monitor.context().saveSoon();
    monitor.context().output().peersChanged();
  }

  private void reportMove(Watch watch, PeerLink moved) {
    Peer peer = watch.peer(moved.id);
    if (peer == null) {
      return;
    }
    Address address = peer.announced();
    watch.emit(
        EventType.SENTINEL_ADDRESS_SWITCH,
        String.join(
            " ",
            watch.master().descriptor(),
            "ip",
            address.host(),
            "port",
            Integer.toString(address.port()),
            "for",
            moved.id));
    if (moved.users.size() > 1) {
      watch.emit(
          EventType.SENTINEL_ADDRESS_UPDATE,
          peer.descriptor() + " " + (moved.users.size() - 1) + " additional matching instances");
    }
  }

  /**
   * A newcomer takes the place of whoever had its address. If a known sentinel moves there, that
   * one goes on counting, under port 0: else a minority could become a majority by changing
   * addresses.
   */
  private boolean evictOthersAt(Address address, String newId, boolean isNewcomer) {
    boolean evicted = false;
    for (PeerLink link : List.copyOf(links.values())) {
      if (!link.id.equals(newId) && monitor.names().same(link.address(), address)) {
        Peer first = link.users.get(0);
        first.watch.emit(EventType.SENTINEL_INVALID_ADDRESS, first.descriptor());
        if (isNewcomer) {
          List.copyOf(link.users).forEach(this::remove);
        } else {
          link.moveTo(new Address(link.address().host(), 0));
        }
        evicted = true;
      }
    }
    return evicted;
  }

  Peer add(Watch watch, String id, Address address) {
    PeerLink link = links.computeIfAbsent(id, unseen -> new PeerLink(monitor, id, address));
    Peer peer = new Peer(watch, link);
    link.users.add(peer);
    watch.peersById.put(id, peer);
    return peer;
  }

  void remove(Peer peer) {
    peer.watch.peersById.remove(peer.id());
    peer.shared.users.remove(peer);
    if (peer.shared.users.isEmpty()) {
      peer.link().retire();
      links.remove(peer.id());
      dropped.add(peer.id());
    }
  }
}
