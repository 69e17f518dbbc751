package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The way from a server up through those that it replicates.
 *
 * @param servers those that answered, from the first upwards
 * @param last the reading of the last of them; null if not even the first answered
 * @param fed whether every link on the way is up, and carries one history
 * @param loop how many servers at the end follow each other in a circle
 */
public record Trail(List<Server> servers, @Nullable ServerInfo last, boolean fed, int loop) {

  /** Follows replication with the given readings, which are null for a silent server. */
  public static Trail from(Server start, Function<Server, @Nullable ServerInfo> readings) {
    List<Server> servers = new ArrayList<>();
    List<String> runIds = new ArrayList<>();
    Set<Server> passed = new HashSet<>();
    ServerInfo last = null;
    boolean fed = true;
    for (Server next = start; next != null; ) {
      ServerInfo info = readings.apply(next);
      if (info == null) {
        break;
      }
      // One process may answer under two addresses.
      int earlier = passed.add(next) ? runIds.indexOf(info.runId()) : servers.indexOf(next);
      if (earlier >= 0) {
        return new Trail(servers, last, fed, servers.size() - earlier);
      }
      fed &= last == null || (last.linkUp() && last.history().id().equals(info.history().id()));
      servers.add(next);
      runIds.add(info.runId());
      last = info;
      Address upstream = info.upstream();
      next = upstream == null ? null : start.watch.listedOrHidden(upstream);
    }
    return new Trail(servers, last, fed, 0);
  }

  /** The master at its end, if the first server is that master or gets its writes from it. */
  public @Nullable Server source() {
    return last != null && last.isMaster() && fed ? servers.get(servers.size() - 1) : null;
  }

  /** Whether it plainly leads to no master: it runs in a circle, or ends at a broken link. */
  public boolean isLeaderless() {
    return loop > 0 || (last != null && !last.isMaster() && !last.linkUp());
  }

  List<Server> circle() {
    return servers.subList(servers.size() - loop, servers.size());
  }

  /** The address at its end that gave no answer, or has not been asked. */
  public @Nullable Address looseEnd() {
    return last == null || loop > 0 || last.isFrozen() ? null : last.upstream();
  }
}
