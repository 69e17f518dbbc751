package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.Kinship;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.log.Level;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * For {@code fence-when-isolated}: pauses the writes of a master that is cut off together with this
 * sentinel, since the majority is about to replace it and every write it takes will be lost. The
 * pause is short and renewed, so it ends by itself if this sentinel dies.
 */
final class Fence {
  private static final long LAG_SECONDS = 2;
  private static final long POLL_MILLIS = 100;
  private static final long PAUSE_MILLIS = 3_000;
  private static final long RENEW_MILLIS = 500;
  private static final long NEVER = -1;

  private final Watch watch;
  private long isolatedSince = NEVER;
  private long lastIsolatedAt;
  private @Nullable Server fenced;
  private long fencedAt;
  private long renewedAt;
  private long pausedAt;
  private @Nullable DriverLink link;
  private boolean refusalLogged;

  Fence(Watch watch) {
    this.watch = watch;
  }

  /** The flag tells whether a failover of this master is known to be unfinished. */
  void review(boolean failoverUnderWay) {
    long now = watch.context().now();
    boolean isolated = watch.settings().fenceWhenIsolated && !hasMajority(0);
    if (isolated) {
      isolatedSince = isolatedSince == NEVER ? now : isolatedSince;
      lastIsolatedAt = now;
      watch.master().refreshInfoEvery(POLL_MILLIS);
    } else {
      isolatedSince = NEVER;
    }
    Server server = fenced;
    if (server == null) {
      if (isolated && !watch.monitor().isTilted() && hasLostReplicas(isolatedSince)) {
        raise(now);
      }
      return;
    }
    server.refreshInfoEvery(POLL_MILLIS);
    String reason = reasonToLift(server, isolated, failoverUnderWay);
    if (reason == null) {
      renew(server, now);
    } else {
      watch.emit(EventType.FENCE_LIFTED, watch.descriptorAt(server.announced()) + " #" + reason);
      stop();
    }
  }

  private void raise(long now) {
    Server master = watch.master();
    fenced = master;
    fencedAt = now;
    refusalLogged = false;
    watch.emit(EventType.FENCE, master.descriptor() + " #cut off from its replicas and sentinels");
    renew(master, now);
  }

  private @Nullable String reasonToLift(Server server, boolean isolated, boolean underWay) {
    ServerInfo info = server.infoSince(fencedAt);
    if (info != null && !info.isMaster()) {
      return "it is a replica now";
    }
    if (server.kinship().isStranger()) {
      return "another server has its address";
    }
    if (!watch.settings().fenceWhenIsolated || !server.equals(watch.server(server.address()))) {
      return "fencing is off";
    }
    if (!server.isMaster() || watch.isSwitching() || watch.monitor().isTilted()) {
      return null;
    }
    if (isolated) {
      return info == null || hasLostReplicas(fencedAt) ? null : "a replica is back";
    }
    // Hellos heard since the healing would have brought any news of a failover.
    return hasMajority(lastIsolatedAt) && !underWay ? "the majority still names it" : null;
  }

  private boolean hasMajority(long heardSince) {
    int inTouch = 1;
    for (Peer peer : watch.peers()) {
      if (!peer.isDown()
          && peer.saidHelloSince(heardSince)
          && (heardSince == 0 || !peer.saysDown())) {
        inTouch++;
      }
    }
    return inTouch >= watch.majority();
  }

  private boolean hasLostReplicas(long since) {
    ServerInfo master = watch.master().infoSince(since);
    if (master == null || !master.isMaster() || watch.master().kinship() != Kinship.MEMBER) {
      return false;
    }
    List<Server> eligible =
        watch.replicas().stream()
            .filter(replica -> replica.info() == null || replica.info().priority() != 0)
            .toList();
    return !eligible.isEmpty()
        && master.followers().stream()
            .filter(follower -> follower.online() && follower.lagSeconds() < LAG_SECONDS)
            .noneMatch(follower -> eligible.contains(watch.server(follower.address())));
  }

  private void renew(Server server, long now) {
    DriverLink current = link;
    boolean overdue = now - renewedAt >= PAUSE_MILLIS / 2;
    if (current == null || (current.isSettled() && !current.isOpen()) || overdue) {
      if (current != null) {
        current.close();
      }
      if (now - renewedAt >= POLL_MILLIS) {
        renewedAt = now;
        link = new DriverLink(watch, server, this::pauseIfDue);
        pausedAt = 0;
        link.dial();
      }
    } else {
      pauseIfDue();
    }
  }

  private void pauseIfDue() {
    long now = watch.context().now();
    if (link != null && link.isOpen() && link.isSettled() && now - pausedAt >= RENEW_MILLIS) {
      pausedAt = now;
      renewedAt = now;
      link.pause(PAUSE_MILLIS, this::logRefusal);
    }
  }

  private void logRefusal(String words) {
    if (!refusalLogged) {
      refusalLogged = true;
      watch.context().log().write(Level.WARNING, "Cannot fence '" + watch.name() + "': " + words);
    }
  }

  void stop() {
    if (link != null) {
      link.unpause();
      link.close();
    }
    link = null;
    fenced = null;
  }
}
