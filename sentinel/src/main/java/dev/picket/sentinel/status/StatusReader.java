package dev.picket.sentinel.status;

import dev.picket.election.raft.RaftMember;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Watch;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.Version;
import java.util.Collection;
import java.util.Map;
import java.util.Set;

/** Takes a {@link Status} of the running sentinel. On the event loop only. */
public final class StatusReader {
  private final Supervisor supervisor;
  private final RaftMember raft;
  private final Readiness readiness;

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
            .map(watch -> new GroupStatus(supervisor, watch, group, voters).read())
            .toList());
  }

  public Status.Master read(Watch watch) {
    return new GroupStatus(supervisor, watch, raftStatus(), raft.view().voters()).read();
  }

  /** This sentinel's address as its peers know it; its id while it watches nothing. */
  public String ownName() {
    return supervisor.monitor().watches().stream()
        .findFirst()
        .map(GroupStatus::ownAddress)
        .orElse(supervisor.monitor().context().myId());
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
