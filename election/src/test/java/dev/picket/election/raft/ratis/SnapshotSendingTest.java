package dev.picket.election.raft.ratis;

import static dev.picket.election.raft.TestGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Seat;
import dev.picket.election.raft.records.Applied;
import dev.picket.election.raft.records.Batch;
import dev.picket.election.raft.records.Change;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto.AppendResult;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotResult;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real leader, whose joiner the test plays. */
class SnapshotSendingTest {
  private static final MemberId LEADER = new MemberId("a", "1");
  private static final MemberId JOINER = new MemberId("b", "1");
  private static final long SUCCESSORS_TERM = 5;

  private final Seat seat = new Seat(UUID.randomUUID(), LEADER);
  private final Joiner joiner = new Joiner();
  private RatisNode leader;

  @BeforeEach
  void leadWithASnapshotOfSeveralChunks(@TempDir Path folder) throws IOException {
    ElectionTimeout timeout = new ElectionTimeout();
    timeout.set(1500);
    leader = RatisNode.open(seat, RatisNode.Origin.FOUND, folder, 1, timeout, joiner);
    eventually().ignoreExceptions().until(() -> leader.submit(record(0)).get() == null);
    for (int entry = 0; entry < 300; entry++) {
      leader.submit(record(entry % 40)).join();
    }
  }

  @AfterEach
  void close() throws IOException {
    leader.close();
  }

  @Test
  void aSnapshotCarriesNoVotersThatAreNotCommitted() throws IOException {
    var unused = leader.changeVoters(Set.of(LEADER), Set.of(LEADER, JOINER));

    eventually().until(joiner.votersSentDuringTheChange::isDone);
    RaftConfigurationProto sent = joiner.votersSentDuringTheChange.join();
    assertThat(sent.getPeersList())
        .map(peer -> peer.getId().toStringUtf8())
        .containsExactly(LEADER.toString());
    assertThat(sent.getOldPeersList()).isEmpty();
  }

  @Test
  void aLeaderThatIsDeposedMidwayDoesNotClaimItsSuccessorsTerm() throws IOException {
    List<InstallSnapshotRequestProto> chunks = new CopyOnWriteArrayList<>();
    joiner.onChunk =
        chunk -> {
          chunks.add(chunk);
          while (leader.position(0).term() < SUCCESSORS_TERM) {
            LockSupport.parkNanos(1_000_000);
          }
          // As if the step-down's interrupt had come just after the next chunk was read.
          Thread.interrupted();
        };
    var unused = leader.changeVoters(Set.of(LEADER), Set.of(LEADER, JOINER));
    eventually().until(() -> !chunks.isEmpty());

    leader.serve(RaftCall.APPEND, successorsHeartbeat());

    eventually().until(() -> chunks.size() > 1);
    assertThat(chunks).map(InstallSnapshotRequestProto::getLeaderTerm).containsOnly(1L);
  }

  private static byte[] record(int key) {
    return new Batch(0, List.of(new Change(0, "key" + key, 0, "x".repeat(4096)))).encode();
  }

  private byte[] successorsHeartbeat() {
    return LoneFollower.payload(
        AppendEntriesRequestProto.newBuilder()
            .setServerRequest(LoneFollower.header(seat, SUCCESSORS_TERM))
            .setLeaderTerm(SUCCESSORS_TERM));
  }

  /** Takes everything until it is named a voter. From then on it claims to have nothing. */
  private static final class Joiner implements NodeHost {
    final CompletableFuture<RaftConfigurationProto> votersSentDuringTheChange =
        new CompletableFuture<>();
    volatile Consumer<InstallSnapshotRequestProto> onChunk = chunk -> {};
    private volatile boolean wasNamed;

    @Override
    public CompletableFuture<byte[]> call(String sentinelId, RaftCall call, byte[] payload) {
      try {
        return CompletableFuture.completedFuture(
            switch (call) {
              case APPEND -> append(ByteBuffer.wrap(payload).position(Integer.BYTES));
              case SNAPSHOT -> install(InstallSnapshotRequestProto.parseFrom(payload));
              default -> throw new IOException("the joiner does not vote");
            });
      } catch (IOException e) {
        return CompletableFuture.failedFuture(e);
      }
    }

    private byte[] append(ByteBuffer payload) throws IOException {
      AppendEntriesRequestProto request = AppendEntriesRequestProto.parseFrom(payload);
      if (request.getEntriesList().stream().anyMatch(Joiner::namesTwoVoters)) {
        wasNamed = true;
      }
      return AppendEntriesReplyProto.newBuilder()
          .setResult(wasNamed ? AppendResult.INCONSISTENCY : AppendResult.SUCCESS)
          .setFollowerCommit(request.getLeaderCommit())
          .build()
          .toByteArray();
    }

    private static boolean namesTwoVoters(LogEntryProto entry) {
      return entry.getConfigurationEntry().getPeersCount() == 2;
    }

    private byte[] install(InstallSnapshotRequestProto request) {
      onChunk.accept(request);
      if (wasNamed) {
        votersSentDuringTheChange.complete(
            request.getLastRaftConfigurationLogEntryProto().getConfigurationEntry());
      }
      return InstallSnapshotReplyProto.newBuilder()
          .setResult(InstallSnapshotResult.SUCCESS)
          .build()
          .toByteArray();
    }

    @Override
    public void applied(Applied applied) {}

    @Override
    public void changed() {}
  }
}
