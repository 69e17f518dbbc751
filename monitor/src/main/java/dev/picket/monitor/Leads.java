package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Addresses that are probed without being listed, since the group may have to be found there. No
 * reply or event shows them and nothing is reconfigured there, until one proves to belong.
 */
public final class Leads {
  private static final int MAX_SEEDS = 16;
  private static final int MAX_ABSENT = 32;
  private static final int MAX_PROBED = Roster.MAX_REPLICAS + 64;

  /** How many times down-after the group's data must be out of reach before it is given up. */
  private static final int ORPHANED_FACTOR = 3;

  private static final long NEVER = -1;

  private final Watch watch;
  private final Recent<Address> seeds;
  private final Recent<Address> absent;
  private final List<Address> hints;
  private final Map<Address, Server> probed = new LinkedHashMap<>();
  private long orphanedSince = NEVER;

  Leads(Watch watch, GroupMemory memory) {
    this.watch = watch;
    this.seeds = new Recent<>(MAX_SEEDS, memory.seeds());
    this.absent = new Recent<>(MAX_ABSENT, memory.absent());
    this.hints = new ArrayList<>(memory.hints().stream().limit(MAX_PROBED).toList());
  }

  /** Keeps the host names among the addresses that the configuration gives. */
  void sow(Address configured) {
    if (!watch.context().resolver().isIpAddress(configured.host())
        && seeds.list().size() < MAX_SEEDS) {
      seeds.add(configured);
    }
  }

  boolean isSeed(Address address) {
    return seeds.anyMatch(seed -> same(seed, address));
  }

  boolean isAbsent(Address address) {
    return absent.anyMatch(forgotten -> same(forgotten, address));
  }

  public GroupMemory memory() {
    Pedigree pedigree = watch.pedigree();
    return new GroupMemory(
        pedigree.histories.list(),
        pedigree.formerMasters.list(),
        seeds.list(),
        List.copyOf(hints),
        absent.list());
  }

  /** What the watch that {@code SENTINEL RESET} puts in this one's place starts with. */
  public GroupMemory memoryAfterReset() {
    GroupMemory now = memory();
    Set<Address> dropped = new LinkedHashSet<>();
    for (Server server : watch.servers()) {
      if (!same(server.address(), watch.latest().master()) && !server.kinship().isStranger()) {
        dropped.add(server.address());
      }
    }
    dropped.addAll(now.hints());
    dropped.addAll(now.absent());
    return new GroupMemory(
        now.histories(), now.formerMasters(), now.seeds(), List.copyOf(dropped), List.of());
  }

  /** A frozen replica is on no master's list, and nobody but the sentinels would thaw it. */
  private boolean mayBeHeld(Address hint) {
    Server server = find(hint);
    return server != null && (!server.isSettled() || isFrozen(server));
  }

  private static boolean isFrozen(Server server) {
    ServerInfo info = server.liveInfo();
    return info != null && info.isFrozen();
  }

  /** A replica has been taken off the list for its long silence. */
  void forgotten(Server replica) {
    if (!replica.kinship().isStranger()) {
      absent.add(replica.address());
    }
    if (!isSeed(replica.address())) {
      // By the time that something answers there, the address may be anybody's.
      watch.pedigree().dropMaster(replica.address());
    }
  }

  void tick(long tickMillis, Collection<Address> namedByHellos) {
    boolean inTrouble = watch.isInTrouble();
    orphanedSince = inTrouble ? orphanedSince : NEVER;
    if (!inTrouble && isIdle() && namedByHellos.isEmpty()) {
      return;
    }
    Set<Address> wanted = new LinkedHashSet<>(namedByHellos);
    keepTrackOfSeeds();
    wanted.addAll(hints);
    wanted.addAll(absent.list());

    Set<Address> related = inTrouble ? relatedAddresses() : Set.of();
    wanted.addAll(related);
    probe(wanted);
    for (Server server : List.copyOf(probed.values())) {
      server.tick(tickMillis);
      if (belongs(server, related)) {
        watch.discover(server.address());
      } else if (server.kinship().isStranger() && !isSeed(server.address())) {
        dropAbsent(server.address());
      }
    }
    // A master that is well has listed its replicas in the INFO that showed it so.
    if (!hints.isEmpty() && watch.canLead() && hints.removeIf(hint -> !mayBeHeld(hint))) {
      watch.context().saveSoon();
    }
  }

  private boolean isIdle() {
    return probed.isEmpty() && hints.isEmpty() && absent.isEmpty() && seeds.isEmpty();
  }

  /** A listed server is saved under its IP address, which its name may leave at any time. */
  private void keepTrackOfSeeds() {
    for (Address seed : seeds.list()) {
      if (watch.server(seed) != null && absent.add(seed)) {
        watch.context().saveSoon();
      }
    }
  }

  private void dropAbsent(Address address) {
    if (absent.removeIf(address::equals)) {
      watch.context().saveSoon();
    }
  }

  /** Where replication leads from the listed servers and, if none of them is left, the seeds. */
  private Set<Address> relatedAddresses() {
    Set<Address> related = new LinkedHashSet<>();
    for (Server server : watch.servers()) {
      ServerInfo info = server.liveInfo();
      if (info != null && !server.kinship().isStranger() && (server.isMaster() || info.linkUp())) {
        addTrail(server, related);
      }
    }
    ServerInfo master = watch.master().liveInfo();
    if (master != null && watch.masterTrail().isLeaderless()) {
      master.followers().forEach(follower -> related.add(follower.address()));
    }
    if (isOrphaned()) {
      for (Address seed : seeds.list()) {
        related.add(seed);
        Server server = watch.listedOrHidden(seed);
        if (server != null) {
          startAfreshIfDue(addTrail(server, related));
        }
      }
    }
    return related;
  }

  private Trail addTrail(Server start, Set<Address> addresses) {
    Trail trail = Trail.from(start, Server::liveInfo);
    trail.servers().forEach(server -> addresses.add(server.address()));
    Address looseEnd = trail.looseEnd();
    if (looseEnd != null) {
      addresses.add(looseEnd);
    }
    return trail;
  }

  /** Whether no listed server that holds the group's history answers. */
  private boolean isOrphaned() {
    boolean orphaned =
        watch.servers().stream()
            .map(Server::liveInfo)
            .noneMatch(info -> info != null && watch.pedigree().includes(info.history()));
    long now = watch.monitor().awake().now();
    orphanedSince = !orphaned ? NEVER : orphanedSince == NEVER ? now : orphanedSince;
    return orphaned;
  }

  /** After everything has restarted, the master that a configured name leads to is the group's. */
  private void startAfreshIfDue(Trail trail) {
    Server source = trail.source();
    ServerInfo info = trail.last();
    long patience = ORPHANED_FACTOR * watch.settings().downAfterMillis;
    if (source != null
        && info != null
        && !source.isMaster()
        && !info.loading()
        && source.identity.hasListened(info)
        && source.kinship() != Kinship.OTHER_SENTINELS
        && (!info.loadedNothing() || !info.followers().isEmpty())
        && watch.monitor().awake().now() - orphanedSince > patience) {
      watch.pedigree().add(info.history());
    }
  }

  private void probe(Set<Address> wanted) {
    for (Address address : List.copyOf(probed.keySet())) {
      if (!wanted.contains(address) || watch.server(address) != null) {
        Objects.requireNonNull(probed.remove(address)).retire();
      }
    }
    for (Address address : wanted) {
      if (watch.listedOrHidden(address) == null && probed.size() < MAX_PROBED && mayDial(address)) {
        probed.put(address, Server.hidden(watch, address));
      }
    }
  }

  /** Whether an address that replication leads to is yet to be read, or is about to be listed. */
  public boolean isUnexplored(Address address) {
    Server server = watch.listedOrHidden(address);
    if (server == null) {
      return mayDial(address);
    }
    ServerInfo info = server.liveInfo();
    return server.isHidden()
        && (!server.isSettled() || (info != null && watch.pedigree().includes(info.history())));
  }

  private boolean mayDial(Address address) {
    Context context = watch.context();
    return address.port() > 0
        && HostNames.isPlausible(address.host())
        && (context.settings().resolveHostnames || context.resolver().isIpAddress(address.host()));
  }

  private boolean belongs(Server server, Set<Address> related) {
    ServerInfo info = server.liveInfo();
    if (info == null || !server.kinship().mayBeReconfigured()) {
      return false;
    }
    Address address = server.address();
    boolean proven = watch.pedigree().includes(info.history());
    if (hints.contains(address)) {
      // The peers were dropped too, and must be heard again before anyone fails over alone.
      boolean peersKnown =
          watch.context().now() - watch.masterSince() > watch.context().timings().publishPeriod;
      return info.isFrozen() || (watch.master().isDown() && peersKnown);
    }
    if (absent.contains(address) && (proven || isSeed(address))) {
      return true;
    }
    return related.contains(address)
        && !watch.pedigree().isBlank()
        && (proven || server.followsMaster() || watch.masterTrail().circle().contains(server));
  }

  /** For an operator's failover, which does not wait until the master counts as down. */
  public void listHints() {
    if (watch.canLead()) {
      return;
    }
    for (Address hint : List.copyOf(hints)) {
      Server server = find(hint);
      if (server != null && server.link().isOpen() && !server.kinship().isStranger()) {
        watch.discover(hint);
      }
    }
  }

  @Nullable Server find(Address address) {
    for (Server server : probed.values()) {
      if (same(server.address(), address)) {
        return server;
      }
    }
    return null;
  }

  /** Hands over the server that is being listed, with its links and all that is known of it. */
  @Nullable Server take(Address address) {
    Server server = find(address);
    if (server != null) {
      probed.remove(server.address());
      server.reveal();
    }
    hints.removeIf(hint -> same(hint, address));
    if (!isSeed(address)) {
      absent.removeIf(one -> same(one, address));
    }
    return server;
  }

  Collection<Server> servers() {
    return List.copyOf(probed.values());
  }

  private boolean same(Address one, Address other) {
    return watch.monitor().names().same(one, other);
  }
}
