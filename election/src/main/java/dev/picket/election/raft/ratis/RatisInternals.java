package dev.picket.election.raft.ratis;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.concurrent.atomic.AtomicReference;
import javax.management.ObjectName;
import org.apache.ratis.proto.RaftProtos.RaftPeerRole;
import org.apache.ratis.server.DivisionProperties;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.util.AwaitToRun;
import org.apache.ratis.util.JmxRegister;
import org.apache.ratis.util.JvmPauseMonitor;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;

/** What Ratis 3.2.2 has no setting for. Check each when upgrading it. */
final class RatisInternals {
  private RatisInternals() {}

  /** Ratis reads its time-outs through this object at each use, but never changes it. */
  static void useTimeouts(RaftServer.Division division, DivisionProperties timeouts) {
    try {
      field(division.getClass(), "divisionProperties").set(division, timeouts);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /**
   * A division that believes it has a JMX name does not register one, which spares the process the
   * time and memory of an MBean server. Clear the name after the start, so that closing skips too.
   */
  static void pretendJmxName(RaftServer.Division division, @Nullable ObjectName name) {
    try {
      Object adapter = field(division.getClass(), "jmxAdapter").get(division);
      field(JmxRegister.class, "registeredName").set(adapter, name);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /**
   * Ratis closes a log by waiting for its eviction thread while holding a lock that the thread may
   * need. Stopping the thread first avoids that deadlock.
   */
  static void stopCacheEviction(RaftLog log) {
    try {
      ((AwaitToRun) field(log.getClass(), "cacheEviction").get(log)).close();
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /**
   * Its monitor of pauses wakes three times a second to read the collector's statistics. A leader
   * that was stalled finds out from its heartbeats whether it still leads.
   */
  static void stopPauseMonitor(RaftServer server) {
    try {
      ((JvmPauseMonitor) field(server.getClass(), "pauseMonitor").get(server)).stop();
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /**
   * A joiner refuses to vote until a leader has told it that it is a voter, and forgets that in a
   * restart until the change is complete. If the group needs its vote by then, there will never be
   * such a leader. So a request for its vote makes it a follower too.
   */
  static void startVoting(RaftServer.Division division) {
    synchronized (division) {
      if (division.getInfo().getLifeCycleState() == LifeCycle.State.STARTING) {
        try {
          Method start = division.getClass().getDeclaredMethod("startAsPeer", RaftPeerRole.class);
          start.setAccessible(true);
          start.invoke(division, RaftPeerRole.FOLLOWER);
        } catch (ReflectiveOperationException e) {
          throw unsupported(e);
        }
      }
    }
  }

  /**
   * Notes a follower's election timer, and returns what sets it back. Ratis restarts it for every
   * pre-vote that it grants, so a member that cannot win could keep one that can from standing.
   */
  static Runnable electionTimerAsItIs(RaftServer.Division division) {
    try {
      Object role = field(division.getClass(), "role").get(division);
      Object follower =
          ((AtomicReference<?>) field(role.getClass(), "followerState").get(role)).get();
      if (follower == null) {
        return () -> {};
      }
      Field timer = field(follower.getClass(), "lastRpcTime");
      Object startedAt = timer.get(follower);
      return () -> {
        try {
          timer.set(follower, startedAt);
        } catch (IllegalAccessException e) {
          throw unsupported(e);
        }
      };
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /** Makes a configuration known as if its entry had just arrived: see {@link VoterGuard}. */
  static void addConfiguration(RaftServer.Division division, RaftConfiguration configuration) {
    try {
      Object state = field(division.getClass(), "state").get(division);
      Method add = state.getClass().getDeclaredMethod("setRaftConf", RaftConfiguration.class);
      add.setAccessible(true);
      add.invoke(state, configuration);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /** Puts a configuration in the place of those from its index on, in one step for all readers. */
  static void replaceConfigurations(RaftServer.Division division, RaftConfiguration configuration) {
    try {
      Object state = field(division.getClass(), "state").get(division);
      Method drop = state.getClass().getDeclaredMethod("truncate", long.class);
      drop.setAccessible(true);
      Object configurations = field(state.getClass(), "configurationManager").get(state);
      synchronized (configurations) {
        drop.invoke(state, configuration.getLogEntryIndex());
        addConfiguration(division, configuration);
      }
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  private static Field field(Class<?> owner, String name) throws NoSuchFieldException {
    Field field = owner.getDeclaredField(name);
    field.setAccessible(true);
    return field;
  }

  private static LinkageError unsupported(ReflectiveOperationException cause) {
    return new LinkageError("this version of Ratis is not supported", cause);
  }
}
