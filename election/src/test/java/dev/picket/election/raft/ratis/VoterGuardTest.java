package dev.picket.election.raft.ratis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Seat;
import dev.picket.election.raft.records.Applied;
import dev.picket.election.raft.records.Batch;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto.AppendResult;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto.SnapshotChunkProto;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.proto.RaftProtos.RaftGroupIdProto;
import org.apache.ratis.proto.RaftProtos.RaftPeerProto;
import org.apache.ratis.proto.RaftProtos.RaftPeerRole;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.StateMachineLogEntryProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** Plays the leaders of one real follower, "a", in orders that a real group seldom produces. */
@Execution(ExecutionMode.CONCURRENT)
class VoterGuardTest implements NodeHost {
  private static final LogEntryProto FIRST = voters(1, 0, "a", "b", "c");

  private final Seat seat = new Seat(UUID.randomUUID(), new MemberId("a", "1"));
  private RatisNode node;

  @BeforeEach
  void join(@TempDir Path folder) throws IOException {
    node = RatisNode.open(seat, RatisNode.Origin.JOIN, folder, 1, new ElectionTimeout(), this);
    append(1, null, 0, FIRST);
  }

  @AfterEach
  void close() throws IOException {
    node.close();
  }

  @Test
  void aChangeThatArrivesWithTheReplacementOfADeposedLeadersEntriesCounts() throws IOException {
    append(1, FIRST, 0, change(1, 1), change(1, 2));

    append(2, FIRST, 2, voters(2, 1, "a", "b", "c"), voters(2, 2, "a", "b", "c", "d"));

    assertVoters("a", "b", "c", "d");
  }

  @Test
  void aDeposedLeadersChangeGoesWithItsEntries() throws IOException {
    append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b", "c", "d"));

    append(2, FIRST, 0, voters(2, 1, "a", "b", "c"));

    assertVoters("a", "b", "c");
  }

  @Test
  void aDelayedAppendDoesNotUndoALaterChange() throws IOException {
    append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b", "c", "d"));

    append(1, FIRST, 0, change(1, 1));

    assertVoters("a", "b", "c", "d");
  }

  @Test
  void aDeposedLeadersSnapshotChangesNoVoters() throws IOException {
    append(2, FIRST, 0, voters(2, 1, "a", "b", "c"));

    sendSnapshot(1, voters(1, 5, "a", "b"));

    assertVoters("a", "b", "c");
  }

  @Test
  void aDelayedSnapshotDoesNotUndoALaterChange() throws IOException {
    LogEntryProto later = voters(1, 1, "a", "b", "c", "d");
    append(1, FIRST, 0, later);

    sendSnapshot(1, FIRST);
    assertVoters("a", "b", "c", "d");

    append(1, later, 1);
    sendSnapshot(1, FIRST);
    assertVoters("a", "b", "c", "d");
  }

  @Test
  void aNewLeadersSnapshotOverridesADeposedLeadersChange() throws IOException {
    append(1, FIRST, 0, change(1, 1), voters(1, 2, "a", "b", "c", "d"));

    sendSnapshot(2, voters(2, 1, "a", "b", "c"));

    assertVoters("a", "b", "c");
  }

  @Test
  void aSnapshotsVotersStandUntilTheLogNamesOthers() throws IOException {
    sendSnapshot(1, voters(1, 5, "a", "d", "e"));

    append(1, FIRST, 0, change(1, 1));
    assertVoters("a", "d", "e");

    append(2, change(1, 1), 0, voters(2, 2, "a", "c", "d"));
    assertVoters("a", "c", "d");
  }

  private void assertVoters(String... ids) {
    assertThat(node.position(0).voters().all())
        .map(MemberId::sentinelId)
        .containsExactlyInAnyOrder(ids);
  }

  private void append(long term, LogEntryProto previous, long commit, LogEntryProto... entries)
      throws IOException {
    AppendEntriesRequestProto.Builder request =
        AppendEntriesRequestProto.newBuilder()
            .setServerRequest(header(term))
            .setLeaderTerm(term)
            .setLeaderCommit(commit)
            // The follower then holds no elections, however slowly the test runs.
            .setInitializing(true)
            .addAllEntries(List.of(entries));
    if (previous != null) {
      request.setPreviousLog(TermIndex.valueOf(previous).toProto());
    }
    byte[] call = request.build().toByteArray();
    byte[] payload = ByteBuffer.allocate(Integer.BYTES + call.length).putInt(250).put(call).array();
    assertThat(AppendEntriesReplyProto.parseFrom(node.serve(RaftCall.APPEND, payload)).getResult())
        .isEqualTo(AppendResult.SUCCESS);
  }

  /** The follower has what the snapshot covers, so only the leader's voters can have an effect. */
  private void sendSnapshot(long term, LogEntryProto voters) throws IOException {
    node.serve(
        RaftCall.SNAPSHOT,
        InstallSnapshotRequestProto.newBuilder()
            .setServerRequest(header(term))
            .setLeaderTerm(term)
            .setLastRaftConfigurationLogEntryProto(voters)
            .setSnapshotChunk(
                SnapshotChunkProto.newBuilder()
                    .setRequestId("0")
                    .setTermIndex(TermIndex.valueOf(FIRST).toProto()))
            .build()
            .toByteArray());
  }

  private RaftRpcRequestProto header(long term) {
    return RaftRpcRequestProto.newBuilder()
        .setRequestorId(id(term == 1 ? "b" : "c"))
        .setReplyId(id("a"))
        .setRaftGroupId(
            RaftGroupIdProto.newBuilder().setId(RaftGroupId.valueOf(seat.group()).toByteString()))
        .build();
  }

  private static LogEntryProto voters(long term, long index, String... ids) {
    RaftConfigurationProto.Builder voters = RaftConfigurationProto.newBuilder();
    for (String id : ids) {
      voters.addPeers(
          RaftPeerProto.newBuilder().setId(id(id)).setStartupRole(RaftPeerRole.FOLLOWER));
    }
    return entry(term, index).setConfigurationEntry(voters).build();
  }

  private static LogEntryProto change(long term, long index) {
    return entry(term, index)
        .setStateMachineLogEntry(
            StateMachineLogEntryProto.newBuilder()
                .setClientId(ClientId.randomId().toByteString())
                .setLogData(ByteString.copyFrom(new Batch(0, List.of()).encode())))
        .build();
  }

  private static LogEntryProto.Builder entry(long term, long index) {
    return LogEntryProto.newBuilder().setTerm(term).setIndex(index);
  }

  private static ByteString id(String sentinelId) {
    return ByteString.copyFromUtf8(new MemberId(sentinelId, "1").toString());
  }

  @Override
  public CompletableFuture<byte[]> call(String sentinelId, RaftCall call, byte[] payload) {
    return CompletableFuture.failedFuture(new IOException("the test has no peers"));
  }

  @Override
  public void applied(Applied applied) {}

  @Override
  public void changed() {}
}
