package dev.picket.election.raft.ratis;

import static dev.picket.election.raft.ratis.ElectionTimeout.duration;

import java.nio.file.Path;
import java.util.List;
import org.apache.ratis.RaftConfigKeys;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys.LeaderElection;
import org.apache.ratis.server.RaftServerConfigKeys.Log;
import org.apache.ratis.server.RaftServerConfigKeys.RetryCache;
import org.apache.ratis.server.RaftServerConfigKeys.Rpc;
import org.apache.ratis.server.RaftServerConfigKeys.Snapshot;
import org.apache.ratis.server.RaftServerConfigKeys.ThreadPool;
import org.apache.ratis.server.RaftServerConfigKeys.Write;
import org.apache.ratis.util.SizeInBytes;

/** Ratis's defaults suit a storage cluster. These suit a few hundred small records. */
final class RatisSettings {
  static final int ENTRY_BYTES_MAX = 96 * 1024;

  private static final int ENTRIES_PER_SNAPSHOT = 256;

  private RatisSettings() {}

  static RaftProperties of(Path storage, boolean founding) {
    RaftProperties properties = new RaftProperties();
    RaftServerConfigKeys.setStorageDir(properties, List.of(storage.toFile()));
    properties.set(RaftConfigKeys.Rpc.TYPE_KEY, SentinelPortRpcType.class.getName());
    setTimes(properties, founding);
    setLog(properties);
    ThreadPool.setProxySize(properties, 1);
    ThreadPool.setServerSize(properties, 2);
    ThreadPool.setClientSize(properties, 1);
    Write.setElementLimit(properties, 8192);
    Write.setByteLimit(properties, SizeInBytes.valueOf("16MB"));
    return properties;
  }

  private static void setTimes(RaftProperties properties, boolean founding) {
    // A founder has nobody to wait for.
    Rpc.setFirstElectionTimeoutMin(properties, duration(founding ? 5 : 150));
    Rpc.setFirstElectionTimeoutMax(properties, duration(founding ? 10 : 300));
    // How long a leader that lost its majority stands aside.
    LeaderElection.setLeaderStepDownWaitTime(properties, duration(1000));
    RaftServerConfigKeys.setStagingTimeout(properties, duration(1500));
    // No request is ever repeated. The first expiry loads classes, so it should come early.
    RetryCache.setExpiryTime(properties, duration(1));
  }

  private static void setLog(RaftProperties properties) {
    Log.setSegmentSizeMax(properties, SizeInBytes.valueOf("512KB"));
    Log.setPreallocatedSize(properties, SizeInBytes.valueOf("64KB"));
    Log.setWriteBufferSize(properties, SizeInBytes.valueOf("128KB"));
    Log.setSegmentCacheNumMax(properties, 2);
    Log.setSegmentCacheSizeMax(properties, SizeInBytes.valueOf("2MB"));
    Log.Appender.setBufferByteLimit(properties, SizeInBytes.valueOf(ENTRY_BYTES_MAX));
    Log.Appender.setSnapshotChunkSizeMax(properties, SizeInBytes.valueOf("64KB"));
    // An entry that records each commit would put a second flush between a failover's steps.
    Log.setLogMetadataEnabled(properties, false);
    // Appends are served one at a time, so there is nothing to compose.
    Log.setAppendEntriesComposeEnabled(properties, false);
    Log.setPurgeGap(properties, 1);
    Log.setPurgeUptoSnapshotIndex(properties, true);
    Snapshot.setAutoTriggerEnabled(properties, true);
    Snapshot.setAutoTriggerThreshold(properties, ENTRIES_PER_SNAPSHOT);
    Snapshot.setTriggerWhenStopEnabled(properties, false);
    Snapshot.setRetentionFileNum(properties, 2);
  }
}
