package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.ServerInfo;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.List;

/** Undoes what a failover that is given up has done to the servers, as far as that is safe. */
final class Rollback {
  private Rollback() {}

  /** Gives the master its part back, and returns the servers that may not have theirs. */
  static List<Address> run(Attempt attempt, Survey survey, boolean paused) {
    DriverLinks links = survey.links();
    DriverLink master = links.master();
    ServerInfo masterInfo = master.info();
    boolean dataInDoubt =
        attempt.kind() == Attempt.Kind.MASTER_LOST_DATA
            || survey.watch().hasLostData()
            || master.server().kinship().isStranger()
            || (masterInfo != null && masterInfo.loading());
    if (master.mayBeFrozen() || (attempt.kind().isAutomatic() && survey.masterIsLastResort())) {
      master.promote();
    }
    if (paused || (attempt.kind() == Attempt.Kind.SWITCHOVER && attempt.turn() > 0)) {
      master.unpause();
    }
    List<Address> strays = new ArrayList<>();
    for (DriverLink link : links.replicas()) {
      ServerInfo info = link.info();
      boolean wouldWipe = masterInfo != null && info != null && Lineage.wouldWipe(masterInfo, info);
      if (link.mayBeFrozen() && (dataInDoubt || wouldWipe)) {
        survey.emitAbout(link.address(), EventType.REPLICA_HELD, "the master may lack its data");
      } else if (link.mayBeFrozen()) {
        link.thaw(master.address());
      }
      if (link.mayBeFrozen() || !link.isOpen() || link.equals(links.to(attempt.target()))) {
        strays.add(link.address());
      }
    }
    return strays;
  }
}
