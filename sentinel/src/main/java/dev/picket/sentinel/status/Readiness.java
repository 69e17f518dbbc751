package dev.picket.sentinel.status;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Peer;
import dev.picket.monitor.Watch;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Whether clients may trust this sentinel's answers. Masters are checked only until the first yes:
 * a master's death must not take every sentinel out of service just when clients need one.
 */
public final class Readiness {
  private static final int MAX_REASONS = 20;
  private static final long POLL_MILLIS = 250;

  private final Supervisor supervisor;
  private final SharedLog log;
  private boolean hasBeenReady;

  Readiness(Supervisor supervisor, SharedLog log) {
    this.supervisor = supervisor;
    this.log = log;
  }

  /** Keeps looking, so that the first yes does not depend on when somebody asks. */
  public void pollUntilReady() {
    if (!objections().isEmpty()) {
      supervisor.monitor().context().loop().after(POLL_MILLIS, this::pollUntilReady);
    }
  }

  /** Empty if it is ready. */
  public List<String> objections() {
    if (hasBeenReady) {
      return supervisor.isLongLeaderless()
          ? List.of("This sentinel has lost the majority.")
          : List.of();
    }
    List<String> reasons = new ArrayList<>();
    GroupView view = log.view();
    if (view.leader().isEmpty() || view.voters().isEmpty()) {
      reasons.add("This sentinel is not yet in a Raft group with a leader.");
    }
    for (Watch watch : supervisor.monitor().watches()) {
      String doubt = doubtAbout(watch, view);
      if (doubt != null && reasons.size() < MAX_REASONS) {
        reasons.add(Text.printable(watch.name()) + ": " + doubt + ".");
      }
    }
    hasBeenReady = reasons.isEmpty();
    return List.copyOf(reasons);
  }

  private static @Nullable String doubtAbout(Watch watch, GroupView view) {
    if (!watch.isHealthy() || watch.isSwitching()) {
      return "the master has not confirmed its role";
    }
    List<Peer> heard = watch.peers().stream().filter(peer -> peer.saidHelloSince(1)).toList();
    long listened = watch.context().now() - watch.masterSince();
    if (heard.isEmpty() && listened < 2 * watch.context().timings().publishPeriod) {
      return "still listening for other sentinels";
    }
    if (1 + heard.stream().filter(peer -> peer.configEpoch() <= watch.configEpoch()).count()
        < watch.majority()) {
      return "a majority of its sentinels has not confirmed the master";
    }
    boolean apart =
        heard.stream()
            .anyMatch(
                peer -> !peer.isDown() && !peer.isStock() && !view.voters().contains(peer.id()));
    return apart ? "its sentinels are not yet in one Raft group" : null;
  }
}
