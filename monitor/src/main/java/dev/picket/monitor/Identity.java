package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Works out whose server answers at one address. Addresses are reused, so all evidence is about one
 * process, and goes when the run id changes.
 */
final class Identity {
  private static final long LISTENING_SLACK_MILLIS = 500;

  private final Watch watch;
  private final Server server;
  private final Set<String> unknownWatchers = new HashSet<>();
  private final FirstReplicaGap gap = new FirstReplicaGap();
  private @Nullable String runId;
  private long firstSeenAt;
  private boolean wasOurs;
  private boolean claimed;
  private boolean reported;
  private Kinship kinship = Kinship.UNPROVEN;

  /** What it showed as the master while the hellos on it had yet to tell whose it is. */
  private @Nullable History undecidedHistory;

  Identity(Watch watch, Server server) {
    this.watch = watch;
    this.server = server;
  }

  Kinship kinship() {
    return kinship;
  }

  /** Whether this very process has been seen as part of the group. */
  boolean wasOurs() {
    return wasOurs;
  }

  /** The fleet has made it the master, which counts for more than what was seen from here. */
  void vouchFor() {
    wasOurs = true;
  }

  /** Takes in a hello that was published on the server while it was not known to be ours. */
  void overheard(Hello hello) {
    if (claimed || isFromOurFleet(hello)) {
      return;
    }
    unknownWatchers.add(hello.senderId());
    // One sentinel may be a newcomer of ours, which has a stale file or has caught up with us.
    boolean agrees = hello.configEpoch() == watch.configEpoch() && watch.isMaster(hello.master());
    claimed =
        unknownWatchers.size() > 1
            || (hello.configEpoch() > 0 && !agrees)
            || !hello.masterName().equals(watch.name());
  }

  private boolean isFromOurFleet(Hello hello) {
    Server named = hello.masterName().equals(watch.name()) ? watch.server(hello.master()) : null;
    return (named != null && named.isIdentified() && named.kinship() == Kinship.MEMBER)
        || hello.senderId().equals(watch.context().myId())
        || watch.monitor().hasKnown(hello.senderId());
  }

  /** Brings the verdict up to date with the latest INFO, and with what others have shown. */
  void review(ServerInfo info) {
    if (!info.runId().equals(runId)) {
      wasOurs &= runId == null;
      runId = info.runId();
      firstSeenAt = watch.monitor().awake().now();
      unknownWatchers.clear();
      kinship = Kinship.UNPROVEN;
      claimed = false;
      reported = false;
      undecidedHistory = null;
    }
    decideAfterHandOver(info);
    gap.bridge(info, server.isMaster(), watch.pedigree());
    kinship = judge(info);
    if (kinship == Kinship.UNDECIDED && server.isMaster()) {
      undecidedHistory = info.history();
    }
    if (!kinship.isStranger()) {
      reported = false;
      // The master shares its own history even when it has copied an outsider's.
      wasOurs |=
          kinship == Kinship.MEMBER || (!server.isMaster() && info.linkUp() && isAttached(info));
      if (kinship == Kinship.MEMBER && !server.isHidden() && !info.loading()) {
        learnFrom(info);
      }
    } else if (!info.loading() && !reported && !server.isHidden()) {
      reported = true;
      watch.pedigree().dropMaster(server.address());
      watch.emit(EventType.STRANGER, server.descriptor() + " #" + kinship.whyStranger());
    }
  }

  /** A master that hands over to a listed server is as much ours as if it had waited. */
  private void decideAfterHandOver(ServerInfo info) {
    History shown = undecidedHistory;
    if (shown == null || !hasListened(info)) {
      return;
    }
    undecidedHistory = null;
    Address heir = info.upstream();
    if (server.isMaster() && !claimed && heir != null && watch.server(heir) != null) {
      watch.pedigree().addWithoutPast(shown);
    }
  }

  private void learnFrom(ServerInfo info) {
    Pedigree pedigree = watch.pedigree();
    if (info.isMaster()) {
      pedigree.addMaster(server.address());
    }
    // A fleet that starts after the master's death has only the replicas to go by.
    boolean onlyWitness =
        pedigree.isBlank()
            && info.linkDownSeconds() >= 0
            && watch.master().info() == null
            && watch.master().isDown();
    if ((info.isMaster() && server.isMaster()) || onlyWitness) {
      if (!pedigree.includes(info.history()) && descendsFromStranger(info.history())) {
        pedigree.addWithoutPast(info.history());
      } else {
        pedigree.add(info.history());
      }
    }
  }

  /** One of ours may have copied a stranger before its promotion. That makes no member of it. */
  private boolean descendsFromStranger(History history) {
    return Stream.concat(watch.replicas().stream(), watch.leads().servers().stream())
        .filter(other -> other.kinship().isStranger())
        .map(Server::info)
        .anyMatch(theirs -> theirs != null && history.descendsFrom(theirs.history()));
  }

  /** Judges any reading, also one that is newer than those reviewed. */
  Kinship judge(ServerInfo info) {
    if (watch.pedigree().includes(info.history())) {
      return Kinship.MEMBER;
    }
    return server.isMaster() ? judgeMaster(info) : judgeOther(info);
  }

  private Kinship judgeMaster(ServerInfo info) {
    boolean ours = isReviewed(info) && wasOurs;
    if (watch.pedigree().isBlank() || (ours && info.isMaster())) {
      return Kinship.MEMBER;
    }
    if (ours) {
      return Kinship.UNPROVEN;
    }
    // Where most of our own sentinels are gone, the unknown ones may be their replacements.
    if (isClaimed(info) && (kinship == Kinship.OTHER_SENTINELS || hasMajorityInTouch())) {
      return Kinship.OTHER_SENTINELS;
    }
    if (!info.isMaster()) {
      return followsOutsider(info) ? Kinship.OTHER_MASTER : Kinship.UNPROVEN;
    }
    return hasListened(info) ? Kinship.MEMBER : Kinship.UNDECIDED;
  }

  private Kinship judgeOther(ServerInfo info) {
    Server master = watch.master();
    if (isAttached(info)) {
      // Its own settings say whose it is. Once its link is up, its history can prove that.
      boolean masterInDoubt = master.link().isOpen() && master.kinship() != Kinship.MEMBER;
      return info.linkUp() || masterInDoubt ? Kinship.UNPROVEN : Kinship.MEMBER;
    }
    boolean ours = isReviewed(info) && wasOurs;
    if (watch.pedigree().isBlank()) {
      return Kinship.UNPROVEN;
    }
    if (isClaimed(info) && !ours) {
      return Kinship.OTHER_SENTINELS;
    }
    if (followsOutsider(info)) {
      return Kinship.OTHER_MASTER;
    }
    if (ours) {
      return Kinship.UNPROVEN;
    }
    if (leadsOutsiders(info)) {
      return mayLeadReturnedReplica(info) ? Kinship.UNDECIDED : Kinship.OTHER_REPLICAS;
    }
    if (info.isFrozen()) {
      if (isReviewed(info) && kinship.isStranger()) {
        return kinship;
      }
      // Another deployment's Picket may have frozen it.
      return info.keys() == 0 || hasListened(info) ? Kinship.UNPROVEN : Kinship.UNDECIDED;
    }
    if (info.keys() == 0 && !info.loading()) {
      return Kinship.UNPROVEN;
    }
    Address upstream = info.upstream();
    if (!watch.pedigree().wasMaster(server.address()) && (upstream == null || !isOurs(upstream))) {
      return Kinship.OTHER_DATA;
    }
    return hasListened(info) && !info.loading() ? Kinship.UNPROVEN : Kinship.UNDECIDED;
  }

  /** Whether it follows the master, perhaps under another address. */
  private boolean isAttached(ServerInfo info) {
    Address upstream = info.upstream();
    ServerInfo master = watch.master().info();
    return upstream != null
        && !watch.master().kinship().isStranger()
        && (watch.isMaster(upstream)
            || (master != null && master.history().id().equals(info.history().id())));
  }

  private boolean followsOutsider(ServerInfo info) {
    Address upstream = info.upstream();
    return upstream != null && info.linkUp() && !isOurs(upstream);
  }

  /** A configured name stays with its server, whose replicas may all have new addresses. */
  private boolean leadsOutsiders(ServerInfo info) {
    return info.isMaster()
        && !info.followers().isEmpty()
        && !watch.leads().isSeed(server.address())
        && info.followers().stream()
            .map(ServerInfo.Follower::address)
            .noneMatch(this::mayFollowItAsOurs);
  }

  /**
   * A stranger that had a replica's address may have left it, and the replica may be back unread.
   */
  private boolean mayLeadReturnedReplica(ServerInfo info) {
    return watch.pedigree().wasMaster(server.address())
        && info.followers().stream()
            .map(follower -> watch.server(follower.address()))
            .anyMatch(listed -> listed != null && !listed.isIdentified());
  }

  /** A replica that was out of reach, and then forgotten, still follows the master that it had. */
  private boolean mayFollowItAsOurs(Address follower) {
    return isOurs(follower)
        || (watch.pedigree().wasMaster(server.address()) && watch.leads().isAbsent(follower));
  }

  private boolean isOurs(Address address) {
    Server listed = watch.server(address);
    return listed != null
        ? !listed.kinship().isStranger()
        : watch.pedigree().wasMaster(address) || watch.leads().isSeed(address);
  }

  private boolean isReviewed(ServerInfo info) {
    return info.runId().equals(runId);
  }

  private boolean isClaimed(ServerInfo info) {
    return isReviewed(info) && claimed;
  }

  /** Whether every sentinel that watches it has had the time to say hello on it. */
  boolean hasListened(ServerInfo info) {
    return isReviewed(info)
        && watch.monitor().awake().now() - firstSeenAt
            > watch.context().timings().publishPeriod + LISTENING_SLACK_MILLIS;
  }

  private boolean hasMajorityInTouch() {
    // A peer from the saved state counts as responsive at first, though it may be long gone.
    long since = Math.max(1, watch.context().now() - 3 * watch.context().timings().publishPeriod);
    return 1 + watch.peers().stream().filter(peer -> peer.saidHelloSince(since)).count()
        >= watch.majority();
  }
}
