package dev.picket.failover;

import dev.picket.monitor.Kinship;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The connections of one piece of work on a group's servers, and its one way of waiting for them.
 * Closing them ends the work, since no further step is ever called.
 */
final class DriverLinks {

  private final Watch watch;
  private final List<DriverLink> links = new ArrayList<>();
  private final Map<Server, DriverLink> byServer = new HashMap<>();
  private final DriverLink master;
  private @Nullable Wait waiting;
  private boolean closed;

  private record Wait(BooleanSupplier condition, Runnable then) {}

  /** For the master and the given replicas. Nothing is dialled before {@link #open}. */
  DriverLinks(Watch watch, List<Server> replicas) {
    this.watch = watch;
    this.master = new DriverLink(watch, watch.master(), this::recheck);
    links.add(master);
    replicas.forEach(replica -> links.add(new DriverLink(watch, replica, this::recheck)));
    links.forEach(link -> byServer.put(link.server(), link));
  }

  /** Connects and reads each server, giving up on those that have used up their patience. */
  void open(ToLongFunction<Server> patienceMillis, Runnable then) {
    long startedAt = watch.monitor().awake().now();
    List<Long> patience = new ArrayList<>();
    for (DriverLink link : links) {
      patience.add(patienceMillis.applyAsLong(link.server()));
      link.dial();
    }
    waiting =
        new Wait(
            () -> {
              long waited = watch.monitor().awake().now() - startedAt;
              for (int i = 0; i < links.size(); i++) {
                if (!links.get(i).isSettled() && waited < patience.get(i)) {
                  return false;
                }
              }
              return true;
            },
            () -> {
              links.forEach(DriverLink::putToUse);
              dropAliases();
              dropStrangers();
              then.run();
            });
    patience.stream().distinct().forEach(ms -> watch.monitor().awake().after(ms, this::recheck));
  }

  /** One process may be known under two addresses, and must never be told to follow itself. */
  private void dropAliases() {
    Map<String, DriverLink> byRunId = new HashMap<>();
    for (DriverLink link : List.copyOf(links)) {
      ServerInfo info = link.info();
      DriverLink first =
          info == null || info.runId().isEmpty() ? null : byRunId.putIfAbsent(info.runId(), link);
      if (first != null) {
        link.close();
        links.remove(link);
        byServer.put(link.server(), first);
      }
    }
  }

  /** Every role change goes over these links, so this is what keeps it from a stranger. */
  private void dropStrangers() {
    for (DriverLink link : List.copyOf(links)) {
      ServerInfo info = link.info();
      Kinship kinship = info == null ? link.server().kinship() : link.server().kinshipBy(info);
      // A master that may be ours gets its say, unless what it loaded is known not to be our data.
      boolean believed =
          link.equals(master)
              && kinship == Kinship.UNDECIDED
              && (info == null || info.loadedNothing() || !watch.hasLostData());
      if (!believed && !kinship.mayBeReconfigured()) {
        link.leaveAlone();
      }
      if (kinship.isStranger() && !link.equals(master)) {
        links.remove(link);
        byServer.values().removeIf(link::equals);
      }
    }
  }

  /** Goes on as soon as the condition holds or the time is up; the next step finds out which. */
  void await(BooleanSupplier condition, long timeoutMillis, Runnable then) {
    Wait wait = new Wait(condition, then);
    waiting = wait;
    recheck();
    if (wait.equals(waiting)) {
      watch.monitor().awake().after(timeoutMillis, () -> finish(wait));
    }
  }

  /** Goes on once the given links have answered everything, or the time is up. */
  void awaitReplies(List<DriverLink> asked, Runnable then) {
    await(() -> asked.stream().allMatch(DriverLink::isSettled), Limits.step(watch), then);
  }

  /**
   * Has the monitor read a master that came back after the links were opened. Its first reading
   * will not do, since a master takes another replication id when its first replica attaches.
   */
  void awaitReturnedMaster(Runnable then) {
    if (master.info() != null) {
      then.run();
      return;
    }
    boolean[] read = {false};
    master
        .server()
        .afterFreshInfo(
            Limits.step(watch),
            () -> {
              read[0] = true;
              recheck();
            });
    await(() -> read[0], Limits.step(watch), then);
  }

  void sleep(long millis, Runnable then) {
    await(() -> false, millis, then);
  }

  void recheck() {
    Wait wait = waiting;
    if (wait != null && wait.condition().getAsBoolean()) {
      finish(wait);
    }
  }

  private void finish(Wait wait) {
    if (!closed && wait.equals(waiting)) {
      waiting = null;
      wait.then().run();
    }
  }

  void close() {
    closed = true;
    waiting = null;
    links.forEach(DriverLink::close);
  }

  boolean isClosed() {
    return closed;
  }

  /** The link to the server that was master when the work began. */
  DriverLink master() {
    return master;
  }

  List<DriverLink> replicas() {
    return links.subList(1, links.size());
  }

  List<DriverLink> all() {
    return links;
  }

  @Nullable DriverLink to(@Nullable Address address) {
    Server server = address == null ? null : watch.server(address);
    return server == null ? null : byServer.get(server);
  }
}
