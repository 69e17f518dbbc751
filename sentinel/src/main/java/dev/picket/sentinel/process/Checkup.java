package dev.picket.sentinel.process;

import dev.picket.election.raft.RaftMember;
import dev.picket.monitor.MachineFaults;
import dev.picket.monitor.MachineFaults.Kind;
import dev.picket.resp.link.Loop;
import dev.picket.resp.net.SystemResolver;
import dev.picket.sentinel.state.Saver;
import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.util.Optional;

/** Looks for faults of this sentinel's own machine. On the event loop only. */
public final class Checkup {
  /** Time servers correct smaller errors gradually. */
  private static final long CLOCK_JUMP_MILLIS = 2_000;

  private final MachineFaults faults;
  private final Loop loop;
  private final Saver saver;
  private final RaftMember raft;
  private final SystemResolver resolver;
  private long clockOffsetMillis;

  public Checkup(
      MachineFaults faults, Loop loop, Saver saver, RaftMember raft, SystemResolver resolver) {
    this.faults = faults;
    this.loop = loop;
    this.saver = saver;
    this.raft = raft;
    this.resolver = resolver;
    this.clockOffsetMillis = System.currentTimeMillis() - loop.nowMillis();
  }

  /** To be called every second. */
  public void run() {
    report(Kind.STATE_FILE, saver.fault());
    report(Kind.RAFT_DISK, raft.diskFault());
    report(Kind.RAFT_LOG, raft.takeDamageReport());
    report(Kind.CLOCK, clockJump());
    report(Kind.RESOLVER, resolver.overdueName().map(name -> "no answer about " + name));
    report(Kind.DESCRIPTORS, lackOfDescriptors());
    faults.expire();
  }

  private void report(Kind kind, Optional<String> reason) {
    reason.ifPresent(words -> faults.report(kind, words));
  }

  private Optional<String> clockJump() {
    long before = loop.nowMillis();
    long offset = System.currentTimeMillis() - before;
    if (loop.nowMillis() - before > CLOCK_JUMP_MILLIS / 2) {
      return Optional.empty(); // A stall between the two readings.
    }
    long jump = offset - clockOffsetMillis;
    clockOffsetMillis = offset;
    return Math.abs(jump) < CLOCK_JUMP_MILLIS
        ? Optional.empty()
        : Optional.of(
            "the wall clock jumped "
                + (jump < 0 ? "back" : "ahead")
                + " by "
                + Math.round(Math.abs(jump) / 1000.0)
                + " s");
  }

  private static Optional<String> lackOfDescriptors() {
    try {
      SocketChannel.open().close();
      return Optional.empty();
    } catch (IOException e) {
      return Optional.of("cannot open a socket: " + e.getMessage());
    }
  }
}
