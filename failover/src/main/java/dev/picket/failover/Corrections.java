package dev.picket.failover;

import dev.picket.monitor.Configuration;
import dev.picket.monitor.EventType;
import dev.picket.monitor.Kinship;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Brings servers that do not follow a healthy master back to it, one at a time. Like any role
 * change, a correction is committed after its connection is opened, so a failover that starts later
 * can kill it.
 */
final class Corrections {

  private final Watch watch;
  private final Standing standing;
  private final LocalJournal local;
  private final Map<Server, Stray> strays = new HashMap<>();
  private @Nullable DriverLinks work;
  private long nextTidyAt;

  private static final class Stray {
    long dueSince;
    long notBefore;
    int tries;
    boolean heldReported;
  }

  Corrections(Watch watch, Standing standing, LocalJournal local) {
    this.watch = watch;
    this.standing = standing;
    this.local = local;
  }

  /** Call only while no failover of this master is known to be at work. */
  void review() {
    if (work != null) {
      return;
    }
    Journal journal = standing.canCommit() ? standing.log() : local;
    MasterRecord record = journal.record();
    if (record == null || !watch.canLead()) {
      strays.values().forEach(stray -> stray.dueSince = 0);
      return;
    }
    strays.keySet().retainAll(watch.replicas());
    long now = watch.context().now();
    for (Server replica : watch.replicas()) {
      ServerInfo info = replica.infoSince(watch.masterSince());
      if (info == null || replica.followsMaster() || !replica.isResponsive()) {
        strays.remove(replica);
      } else if (replica.link().isOpen()
          && replica.kinship().mayBeReconfigured()
          && isDue(replica, info, record)) {
        Stray stray = strays.computeIfAbsent(replica, found -> new Stray());
        stray.dueSince = stray.dueSince == 0 ? now : stray.dueSince;
        if (now >= Math.max(stray.notBefore, stray.dueSince + standing.waitMillis(""))) {
          stray.notBefore =
              now + Limits.backOff(++stray.tries + 2, watch.settings().failoverTimeoutMillis);
          correct(journal, replica, stray);
          return;
        }
      }
    }
    tidy(journal, record);
  }

  private boolean isDue(Server replica, ServerInfo info, MasterRecord record) {
    if (record.owed().stream().anyMatch(owed -> replica.equals(watch.server(owed)))
        && standing.isAbreast()) {
      return true;
    }
    long wait = Limits.hello(watch);
    if (info.isMaster()) {
      return replica.reportedRoleAgeMillis() > wait && !replica.wentDownWithin(wait);
    }
    // A stock leader repoints a few at a time, and may take all of failover-timeout over it.
    long timeout = watch.settings().failoverTimeoutMillis;
    boolean nobodyElseAtWork = standing.canCommit() && (info.isFrozen() || standing.logSuffices());
    wait = nobodyElseAtWork ? Math.min(wait, timeout) : timeout;
    return replica.upstreamAgeMillis() > wait && !replica.wentDownWithin(wait);
  }

  private void correct(Journal journal, Server replica, Stray stray) {
    DriverLinks links = new DriverLinks(watch, List.of(replica));
    Configuration configuration = watch.latest();
    ServerInfo seen = replica.info();
    work = links;
    links.open(
        server -> Limits.step(watch),
        () -> {
          // If the stray is the master under another address, this is the master's link.
          DriverLink link = Objects.requireNonNullElse(links.to(replica.address()), links.master());
          ServerInfo master = links.master().info();
          ServerInfo info = link.info();
          if (link.equals(links.master())
              || master == null
              || info == null
              || seen == null
              || !master.isMaster()
              || master.loading()
              || watch.master().kinshipBy(master) != Kinship.MEMBER
              || !Objects.equals(info.upstream(), seen.upstream())) {
            replica.refreshInfo();
            stop();
          } else if (info.isFrozen() && Lineage.wouldWipe(master, info)) {
            hold(replica, stray);
          } else {
            journal.update(
                record -> mayCorrect(record, configuration),
                record -> record,
                result -> {
                  if (links.isClosed()) {
                    return;
                  }
                  if (result == Journal.Result.WRITTEN && watch.latest().equals(configuration)) {
                    send(links, link, info);
                  } else {
                    stop();
                  }
                });
          }
        });
  }

  private boolean mayCorrect(MasterRecord record, Configuration configuration) {
    return record.attempt() == null && record.configEpoch() == configuration.epoch();
  }

  private void hold(Server replica, Stray stray) {
    if (!stray.heldReported) {
      stray.heldReported = true;
      watch.emit(
          EventType.REPLICA_HELD,
          replica.descriptor() + " #the master restarted without data that this replica holds");
    }
    stop();
  }

  private void send(DriverLinks links, DriverLink link, ServerInfo info) {
    link.follow(links.master().address());
    watch.emit(
        info.isMaster() ? EventType.CONVERT_TO_REPLICA : EventType.FIX_REPLICA_CONFIG,
        link.server().descriptor());
    links.awaitReplies(
        List.of(link),
        () -> {
          link.server().refreshInfo();
          stop();
        });
  }

  /** Strikes off servers seen to follow: if they stray later, it is not our failover's doing. */
  private void tidy(Journal journal, MasterRecord record) {
    long now = watch.context().now();
    if (record.owed().isEmpty() || now < nextTidyAt) {
      return;
    }
    List<Address> settled = record.owed().stream().filter(this::isSettled).toList();
    nextTidyAt = now + Limits.headStart(watch) + standing.waitMillis("");
    if (!settled.isEmpty()) {
      Configuration configuration = watch.latest();
      journal.update(
          current ->
              mayCorrect(current, configuration) && current.lastEpoch() == record.lastEpoch(),
          current ->
              current.withOwed(
                  current.owed().stream().filter(owed -> !settled.contains(owed)).toList()),
          result -> {});
    }
  }

  private boolean isSettled(Address owed) {
    Server server = watch.server(owed);
    return server != null
        && (server.isMaster()
            || (server.isResponsive()
                && server.infoSince(watch.masterSince()) != null
                && server.isInSync()));
  }

  void stop() {
    if (work != null) {
      work.close();
    }
    work = null;
  }
}
