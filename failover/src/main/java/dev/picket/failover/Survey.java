package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.History;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Trail;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a driver's latest readings of the servers mean. */
record Survey(Watch watch, DriverLinks links) {
  /** Whether the master answers as one, and holds the group's data. */
  boolean masterIsWell() {
    ServerInfo master = links.master().info();
    return links.master().isAlive()
        && master != null
        && master.isMaster()
        && !master.loading()
        && !watch.hasLostData();
  }

  /** Whether the master's answer to the last probe calls an automatic failover off. */
  boolean masterObjects() {
    ServerInfo master = links.master().info();
    if (!links.master().isAlive() || master == null) {
      return links.master().isAlive();
    }
    return master.loading()
        ? watch.settings().rebootDownAfterMillis == 0
        : masterIsWell() && !masterLostData();
  }

  boolean masterLostData() {
    ServerInfo master = links.master().info();
    return watch.hasLostData()
        || (master != null
            && !master.loading()
            && replicaInfos().stream()
                .anyMatch(replica -> replica.isFrozen() && Lineage.wouldWipe(master, replica)));
  }

  /** Whether a switchover has frozen the master, which then holds every write. */
  boolean masterIsFrozen() {
    ServerInfo master = links.master().info();
    return master != null && master.isFrozen();
  }

  /**
   * Whether the master has become a replica that no master feeds, and so is one copy among others.
   */
  boolean masterIsAdrift() {
    ServerInfo master = links.master().info();
    return master != null && !master.isFrozen() && trail(links.master()).isLeaderless();
  }

  /** Whether the master is adrift, and no replica holds any data. */
  boolean masterIsLastResort() {
    ServerInfo master = links.master().info();
    // An empty replica of a master that nobody has seen may simply have been started first.
    return master != null
        && masterIsAdrift()
        && (links.to(master.upstream()) != null
            || watch.pedigree().wasMaster(links.master().address()))
        && links.replicas().stream()
            .map(DriverLink::info)
            .allMatch(info -> info != null && !info.isMaster() && info.keys() == 0);
  }

  /** The replica, itself a master by now, from which the given server gets its writes. */
  @Nullable DriverLink sourceOf(DriverLink link) {
    Server source = trail(link).source();
    DriverLink found = source == null ? null : links.to(source.address());
    return link.equals(found) || links.master().equals(found) ? null : found;
  }

  /**
   * Whether the master has become a replica of this server, which carries its history on or holds
   * all that is left.
   */
  boolean isHandedOverTo(Address address) {
    DriverLink source = sourceOf(links.master());
    ServerInfo info = source == null ? null : source.info();
    return source != null
        && info != null
        && source.address().equals(address)
        && (watch.pedigree().includes(info.history()) || nobodyHoldsOtherThan(info.history()));
  }

  private boolean nobodyHoldsOtherThan(History history) {
    return links.replicas().stream()
        .map(DriverLink::info)
        .allMatch(
            info ->
                info != null
                    && !info.loading()
                    && (info.keys() == 0 || info.history().id().equals(history.id())));
  }

  boolean isHandedOver() {
    return links.replicas().stream().map(DriverLink::address).anyMatch(this::isHandedOverTo);
  }

  private Trail trail(DriverLink start) {
    return Trail.from(
        start.server(),
        server -> {
          DriverLink link = links.to(server.address());
          return link == null ? server.liveInfo() : link.info();
        });
  }

  private List<DriverLink> candidates() {
    return masterIsAdrift() ? links.all() : links.replicas();
  }

  /**
   * The history whose writes a new failover has to keep.
   *
   * @param logged the history that the log knows, for a sentinel that never saw the master's
   */
  History history(@Nullable History logged) {
    ServerInfo master = links.master().info();
    if (master != null && (masterIsWell() || master.isFrozen())) {
      return master.history();
    }
    History own = watch.history();
    boolean logKnowsBetter =
        logged != null
            && (own == null || logged.descendsFrom(own) || watch.historyPredatesPromotion());
    History seen = logKnowsBetter ? logged : own;
    // A replica that shares it may come into reach later, so it is not dropped for want of one.
    if (seen != null
        && (watch.hasLostData()
            || replicaInfos().stream()
                .allMatch(info -> info.history().positionIn(seen).isEmpty()))) {
      return seen;
    }
    return inferHistory(
        seen, own == null ? Long.MAX_VALUE : watch.master().link().lastValidReplyAgeMillis());
  }

  /**
   * A failover's history by the last readings that show whom each replica follows. One may have
   * copied the master during the election, after a restart that this sentinel did not see.
   */
  History historyBeforeFreeze(Attempt attempt) {
    History own = watch.history();
    boolean startedFromOwn =
        attempt.turn() == 0 && own != null && own.id().equals(attempt.history().id());
    return startedFromOwn && links.master().info() == null
        ? inferHistory(attempt.history(), watch.master().link().lastValidReplyAgeMillis())
        : attempt.history();
  }

  /** The history of a failover under way: a master that is alive may have moved it on. */
  History historyOf(Attempt attempt, History beforeFreeze) {
    ServerInfo master = links.master().info();
    if (master != null && master.isFrozen()) {
      return master.history();
    }
    if (attempt.kind() == Attempt.Kind.MASTER_LOST_DATA || masterLostData()) {
      return Lineage.beforeRestart(attempt.history(), replicaInfos(), master);
    }
    // It may have restarted since, and a frozen replica no longer shows that it heard it last.
    if (master != null && masterIsWell() && isCopied(master.history())) {
      return master.history();
    }
    // The driver has no link to a master that came back after the links were opened.
    ServerInfo returned = master == null ? watch.master().liveInfo() : null;
    if (returned != null
        && returned.isMaster()
        && !returned.loading()
        && !watch.master().kinship().isStranger()
        && replicaInfos().stream().noneMatch(returned::lacksDataOf)
        && isSequel(returned.history(), attempt.history())) {
      return returned.history();
    }
    if (attempt.turn() == 0) {
      return inferHistory(beforeFreeze, 0);
    }
    // This sentinel may have seen a restart that the first driver missed.
    History own = watch.history();
    boolean ownIsLater =
        own != null
            && watch.pedigree().knewBefore(attempt.history(), own)
            && isSequel(own, attempt.history());
    return inferHistory(ownIsLater ? own : attempt.history(), Long.MAX_VALUE);
  }

  /** Whether a replica has copied the master since a restart that kept the data. */
  private boolean isSequel(History later, History earlier) {
    return !later.id().equals(earlier.id())
        && isCopied(later)
        && Lineage.keptMostKeys(mostKeysOn(earlier), mostKeysOn(later));
  }

  private long mostKeysOn(History history) {
    return replicaInfos().stream()
        .filter(info -> info.history().positionIn(history).isPresent())
        .mapToLong(ServerInfo::keys)
        .max()
        .orElse(0);
  }

  private boolean isCopied(History history) {
    return replicaInfos().stream().anyMatch(info -> info.history().id().equals(history.id()));
  }

  private History inferHistory(@Nullable History seen, long seenAgeMillis) {
    List<ServerInfo> followers = new ArrayList<>();
    List<ServerInfo> others = new ArrayList<>();
    for (ServerInfo info : replicaInfos()) {
      Address upstream = info.upstream();
      boolean follows = info.isFrozen() || (upstream != null && watch.isMaster(upstream));
      (follows ? followers : others).add(info);
    }
    return Lineage.of(
        seen, seenAgeMillis, followers, others, held -> seen != null && isPast(held, seen));
  }

  /** What the master showed here last may be newer than a history that another sentinel saw. */
  private boolean isPast(History held, History seen) {
    History own = watch.history();
    return watch.pedigree().knewBefore(held, seen) && (own == null || !own.id().equals(held.id()));
  }

  Selection select(History history) {
    List<Selection.Reading> readings = new ArrayList<>();
    for (DriverLink link : candidates()) {
      ServerInfo info = link.info();
      boolean refused = link.refusal() != null && info != null && !info.loading();
      readings.add(
          refused
              ? new Selection.Reading(link.address(), null, Rejection.REFUSED)
              : new Selection.Reading(link.address(), info, Rejection.UNREACHABLE));
    }
    return Selection.of(readings, history, outageMillis(), watch.settings().downAfterMillis);
  }

  private long outageMillis() {
    if (masterIsWell()) {
      return 0;
    }
    Server master = watch.master();
    ServerInfo last = master.info();
    // While it was loading or a replica, it answered pings and yet served nobody.
    if (last != null
        && last.isMaster()
        && !last.loading()
        && !master.kinship().isStranger()
        && !links.master().isAlive()) {
      return master.link().lastValidReplyAgeMillis();
    }
    // Its pings do not tell when it failed, so the replica that heard it last has to.
    return replicaInfos().stream()
        .filter(info -> !info.isMaster() && info.linkDownSeconds() >= 0 && !info.linkUp())
        .mapToLong(info -> info.linkDownSeconds() * 1000)
        .min()
        .orElse(0);
  }

  /** Why an automatic failover cannot promote anyone now, if it cannot. */
  Optional<String> obstacle(Selection selection, boolean lostData) {
    if (selection.furthest().filter(best -> best.onHistory() || !lostData).isEmpty()) {
      return Optional.of("no replica is fit to be promoted");
    }
    ServerInfo best = selection.ranked().get(0).info();
    Address upstream = best.upstream();
    if (upstream != null && best.linkUp() && watch.leads().isUnexplored(upstream)) {
      return Optional.of("the best replica follows " + upstream + ", which has not been read");
    }
    long read =
        candidates().size()
            - selection.ineligible().stream().filter(one -> one.reason().leavesItUnread()).count();
    int needed = watch.settings().minReplicasToPromote;
    return read >= needed
        ? Optional.empty()
        : Optional.of("min-replicas-to-promote is " + needed + ", and " + read + " could be read");
  }

  /** The address under which the selection knows a server. */
  @Nullable Address addressOf(@Nullable Address address) {
    DriverLink link = links.to(address);
    return link == null ? null : link.address();
  }

  void explain(List<Attempt.PassedOver> passedOver) {
    for (Attempt.PassedOver one : passedOver) {
      emitAbout(one.replica(), EventType.REPLICA_PASSED_OVER, one.reason().explanation());
    }
  }

  void emitAbout(Address replica, EventType type, String reason) {
    Server server = watch.server(replica);
    if (server != null) {
      watch.emit(type, server.descriptor() + " #" + reason);
    }
  }

  private List<ServerInfo> replicaInfos() {
    return candidates().stream().map(DriverLink::info).filter(Objects::nonNull).toList();
  }
}
