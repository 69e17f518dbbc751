package dev.picket.monitor;

import dev.picket.resp.link.Address;
import org.jspecify.annotations.Nullable;

/** Which configuration of one master this sentinel takes on, and when it comes into effect. */
final class Adoption {

  /** A new master is saved before clients hear of it, but a hung disk must not hold them up. */
  private static final long SAVE_PATIENCE_MILLIS = 250;

  private final Watch watch;
  private long epoch;
  private long ownEpoch;
  private @Nullable Switch pending;
  private @Nullable Configuration rival;

  private record Switch(Configuration to, @Nullable Peer source) {}

  Adoption(Watch watch, long epoch) {
    this.watch = watch;
    this.epoch = epoch;
  }

  void offer(Configuration offered, @Nullable Peer source) {
    Configuration latest = latest();
    if (watch.isRetired() || offered.epoch() < latest.epoch()) {
      return;
    }
    if (offered.epoch() == latest.epoch()) {
      // Epoch 0 is what operators typed, and no failover's word. A Picket that was pointed at a
      // replica finds the master by itself, but a stock sentinel moves only for a higher epoch.
      boolean binding =
          offered.epoch() > 0
              || (source != null && source.isStock() && isFedReplica(offered.master()));
      if (binding && !watch.monitor().names().same(offered.master(), latest.master())) {
        rival = offered;
      }
      return;
    }
    watch.monitor().raiseEpoch(offered.epoch(), watch);
    begin(new Switch(offered, source));
  }

  void followReplication() {
    Address found = isPending() ? null : FirstMaster.find(watch);
    if (found != null && !watch.isMaster(found)) {
      begin(new Switch(new Configuration(found, 0), null));
    }
  }

  void announcing(long announced) {
    ownEpoch = announced;
  }

  long epoch() {
    return epoch;
  }

  Configuration latest() {
    return pending == null ? new Configuration(watch.master().address(), epoch) : pending.to();
  }

  boolean isPending() {
    return pending != null;
  }

  @Nullable Address rival() {
    return rival != null && rival.epoch() == epoch ? rival.master() : null;
  }

  private boolean isFedReplica(Address address) {
    Server server = watch.server(address);
    return server != null && server.isResponsive() && server.isInSync() && watch.canLead();
  }

  private void begin(Switch next) {
    pending = next;
    watch.context().output().save(saved -> complete(next));
    watch.monitor().awake().after(SAVE_PATIENCE_MILLIS, () -> complete(next));
  }

  private void complete(Switch next) {
    if (watch.isRetired() || !next.equals(pending)) {
      return;
    }
    pending = null;
    rival = null;
    epoch = next.to().epoch();
    watch.takeMaster(next.to().master(), ownEpoch > 0 && epoch == ownEpoch, next.source());
  }
}
