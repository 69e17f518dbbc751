package dev.picket.sentinel.status;

import dev.picket.election.raft.RaftMember;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.CommandLink;
import dev.picket.monitor.Context;
import dev.picket.monitor.Instance;
import dev.picket.monitor.SentinelSettings;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.Version;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Takes a {@link Status} of the running sentinel. On the event loop only. */
public final class StatusReader {
  private final Supervisor supervisor;
  private final RaftMember raft;
  private final Readiness readiness;
  private String lastLocalIp = "";

  public StatusReader(Supervisor supervisor, RaftMember raft) {
    this.supervisor = supervisor;
    this.raft = raft;
    this.readiness = new Readiness(supervisor, raft);
  }

  public Readiness readiness() {
    return readiness;
  }

  public Status read() {
    return read(supervisor.monitor().watches());
  }

  public Status read(Collection<Watch> watches) {
    Status.Raft group = raftStatus();
    Set<String> voters = raft.view().voters();
    return new Status(
        Status.FORMAT,
        supervisor.monitor().context().myId(),
        Version.PICKET,
        System.currentTimeMillis(),
        readiness.objections(),
        supervisor.monitor().isTilted(),
        supervisor.monitor().faults().current().entrySet().stream()
            .map(fault -> fault.getKey() + ": " + Text.printable(fault.getValue()))
            .toList(),
        group,
        watches.stream()
            .map(
                watch ->
                    new GroupStatus(supervisor, watch, group, voters, ownAddress(watch)).read())
            .toList());
  }

  public Status.Master read(Watch watch) {
    return new GroupStatus(supervisor, watch, raftStatus(), raft.view().voters(), ownAddress(watch))
        .read();
  }

  /** This sentinel's address as its peers know it, or else its id. */
  public String ownName() {
    Optional<String> address =
        supervisor.monitor().watches().stream().findFirst().map(this::ownAddress);
    Context context = supervisor.monitor().context();
    boolean known = !lastLocalIp.isEmpty() || !context.settings().announceIp.isEmpty();
    return address.filter(unused -> known).orElse(context.myId());
  }

  /** As in its hellos, it comes from a link. One that has lost them all keeps the last it saw. */
  private String ownAddress(Watch watch) {
    lastLocalIp =
        Stream.<Instance>concat(watch.peers().stream(), watch.servers().stream())
            .map(Instance::link)
            .filter(CommandLink::isOpen)
            .map(CommandLink::localIp)
            .findFirst()
            .orElse(lastLocalIp);
    SentinelSettings own = watch.context().settings();
    String host = own.announceIp.isEmpty() ? lastLocalIp : own.announceIp;
    return new Address(host.isEmpty() ? "localhost" : host, own.announcedPort()).toString();
  }

  private Status.Raft raftStatus() {
    Map<String, String> info = raft.info();
    String leader = info.getOrDefault("raft_leader", "");
    return new Status.Raft(
        info.getOrDefault("raft_role", ""),
        leader.isEmpty() ? null : leader,
        Long.parseLong(info.getOrDefault("raft_term", "0")),
        Integer.parseInt(info.getOrDefault("raft_members", "0")),
        Integer.parseInt(info.getOrDefault("raft_failure_tolerance", "0")));
  }
}
