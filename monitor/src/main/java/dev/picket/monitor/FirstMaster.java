package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * Finds the master for a sentinel that was pointed at a replica. That is no failover and takes no
 * epoch: every sentinel of the group comes to the same address by itself, and any failover that the
 * fleet has seen outranks it.
 */
final class FirstMaster {
  private FirstMaster() {}

  /** The address to watch in place of the given one, once that is plain. */
  static @Nullable Address find(Watch watch) {
    Server given = watch.master();
    ServerInfo info = given.liveInfo();
    boolean blank = watch.pedigree().isBlank();
    // A replica's history may have been taken on while its master was only late.
    boolean neverLed = given.identity.wasOurs() && !watch.pedigree().wasMaster(given.address());
    if (watch.configEpoch() > 0
        || !(blank || neverLed)
        || info == null
        || info.isMaster()
        || given.reportedRoleAgeMillis() <= watch.newsMillis()) {
      return null;
    }
    Trail trail = watch.masterTrail();
    Server source = trail.source();
    if (source != null) {
      return source.address();
    }
    Address looseEnd = trail.looseEnd();
    Server silent = looseEnd == null ? null : watch.listedOrHidden(looseEnd);
    ServerInfo last = trail.last();
    if (!blank
        || !trail.isLeaderless()
        || last == null
        || (silent != null && !silent.isSilentForDownAfter())) {
      return null;
    }
    // The group has no master, so its sentinels need only agree on which one to replace.
    trail.servers().forEach(server -> watch.discover(server.address()));
    trail.servers().stream()
        .map(Server::liveInfo)
        .forEach(
            reading -> {
              // One that is empty and has never synchronised has made its id up.
              if (reading != null && (reading.keys() > 0 || reading.linkDownSeconds() >= 0)) {
                watch.pedigree().add(reading.history());
              }
            });
    if (silent != null && last.linkDownSeconds() >= 0) {
      return silent.address();
    }
    return trail.circle().stream()
        .min(Comparator.comparing(Server::announced))
        .orElse(trail.servers().get(trail.servers().size() - 1))
        .address();
  }
}
