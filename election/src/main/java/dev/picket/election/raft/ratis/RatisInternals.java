package dev.picket.election.raft.ratis;

import java.io.IOException;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import javax.management.ObjectName;
import org.apache.ratis.proto.RaftProtos.RaftPeerRole;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.DivisionProperties;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.server.storage.RaftStorageMetadata;
import org.apache.ratis.server.storage.RaftStorageMetadataFile;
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
          method(division, "startAsPeer", RaftPeerRole.class)
              .invoke(division, RaftPeerRole.FOLLOWER);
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
      Object follower = followerState(division);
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

  /**
   * A follower holds no election while a call is under way, and Ratis never counts a chunk that is
   * out of order as ended.
   */
  static void endCalls(RaftServer.Division division) {
    try {
      Object follower = followerState(division);
      if (follower != null) {
        ((AtomicInteger) field(follower.getClass(), "outstandingOp").get(follower)).set(0);
      }
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /** Has the log keep its term and vote through another object: see {@link StoredTerm}. */
  @SuppressWarnings("unchecked")
  static void useTermFile(RaftStorage storage, RaftStorageMetadataFile file) {
    try {
      Object holder = field(storage.getClass(), "metaFile").get(storage);
      ((AtomicReference<Object>) field(holder.getClass(), "ref").get(holder)).set(file);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /** Makes the member a follower, in this term unless it knows a later one. */
  static void follow(RaftServer.Division division, long term) throws IOException {
    synchronized (division) {
      if (!division.getInfo().isAlive()) {
        throw new IOException("the log is closed");
      }
      try {
        method(
                division,
                "changeToFollowerAndPersistMetadata",
                long.class,
                boolean.class,
                Object.class)
            .invoke(division, term, true, "a call of that term");
      } catch (InvocationTargetException e) {
        throw new IOException("the term cannot be changed", e.getCause());
      } catch (ReflectiveOperationException e) {
        throw unsupported(e);
      }
    }
  }

  /** Returns false if the term is over or its vote is given. Hold the division's lock. */
  static boolean castVote(RaftServer.Division division, long term, RaftPeerId candidate)
      throws IOException {
    if (term < division.getInfo().getCurrentTerm()) {
      return false;
    }
    if (term > division.getInfo().getCurrentTerm()) {
      follow(division, term);
    }
    try {
      Object state = field(division.getClass(), "state").get(division);
      Object votedFor = method(state, "getVotedFor").invoke(state);
      if (votedFor != null && !votedFor.equals(candidate)) {
        return false;
      }
      method(state, "grantVote", RaftPeerId.class).invoke(state, candidate);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
    division.getRaftLog().persistMetadata(RaftStorageMetadata.valueOf(term, candidate));
    return true;
  }

  /** Makes a configuration known as if its entry had just arrived: see {@link VoterGuard}. */
  static void addConfiguration(RaftServer.Division division, RaftConfiguration configuration) {
    try {
      Object state = field(division.getClass(), "state").get(division);
      method(state, "setRaftConf", RaftConfiguration.class).invoke(state, configuration);
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  /** Puts a configuration in the place of those from its index on, in one step for all readers. */
  static void replaceConfigurations(RaftServer.Division division, RaftConfiguration configuration) {
    try {
      Object state = field(division.getClass(), "state").get(division);
      Object configurations = field(state.getClass(), "configurationManager").get(state);
      synchronized (configurations) {
        method(state, "truncate", long.class).invoke(state, configuration.getLogEntryIndex());
        addConfiguration(division, configuration);
      }
    } catch (ReflectiveOperationException e) {
      throw unsupported(e);
    }
  }

  private static @Nullable Object followerState(RaftServer.Division division)
      throws ReflectiveOperationException {
    Object role = field(division.getClass(), "role").get(division);
    return ((AtomicReference<?>) field(role.getClass(), "followerState").get(role)).get();
  }

  private static Method method(Object owner, String name, Class<?>... parameters)
      throws NoSuchMethodException {
    Method method = owner.getClass().getDeclaredMethod(name, parameters);
    method.setAccessible(true);
    return method;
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
