package dev.picket.election.raft.ratis;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Seat;
import dev.picket.election.raft.records.Applied;
import dev.picket.election.raft.records.Batch;
import dev.picket.election.raft.records.RecordTable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto.AppendResult;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.FileChunkProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto.SnapshotChunkProto;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.RaftConfigurationProto;
import org.apache.ratis.proto.RaftProtos.RaftGroupIdProto;
import org.apache.ratis.proto.RaftProtos.RaftPeerProto;
import org.apache.ratis.proto.RaftProtos.RaftPeerRole;
import org.apache.ratis.proto.RaftProtos.RaftRpcReplyProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.proto.RaftProtos.StateMachineLogEntryProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.FileUtils;
import org.apache.ratis.util.MD5FileUtil;
import org.assertj.core.util.introspection.FieldSupport;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * A real follower, "a", whose leaders a test plays, in orders that a real group seldom produces.
 */
final class LoneFollower implements NodeHost, BeforeEachCallback, AfterEachCallback {
  /** What its log holds to begin with. */
  static final LogEntryProto FIRST = voters(1, 0, "a", "b", "c");

  private final Seat seat = new Seat(UUID.randomUUID(), new MemberId("a", "1"));
  private Path folder;
  private RatisNode node;
  private volatile Runnable onApplied = () -> {};
  private volatile boolean hasApplied;
  private volatile CompletableFuture<Long> candidacy;

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    folder = Files.createTempDirectory("picket-raft");
    open(RatisNode.Origin.JOIN);
    append(1, null, 0, FIRST);
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    node.close();
    FileUtils.deleteFully(folder);
  }

  void restart() throws IOException {
    node.close();
    open(RatisNode.Origin.RESUME);
  }

  /** Starts again as a joiner that has been sent nothing. */
  void restartEmpty() throws IOException {
    node.close();
    FileUtils.deleteFully(file(""));
    open(RatisNode.Origin.JOIN);
  }

  Path file(String name) {
    return folder.resolve(seat.group().toString()).resolve(name);
  }

  Optional<String> failure() {
    return node.failure();
  }

  boolean hasApplied() {
    return hasApplied;
  }

  /** Has its peers grant pre-votes until it asks for votes. The future gives that term. */
  CompletableFuture<Long> letStand() {
    candidacy = new CompletableFuture<>();
    RatisInternals.startVoting(division());
    return candidacy;
  }

  RaftServer.Division division() {
    return (RaftServer.Division) FieldSupport.EXTRACTION.fieldValue("division", Object.class, node);
  }

  /** Stalls the thread that applies entries after its next one. The future ends when it has. */
  CompletableFuture<Void> stallApplyingUntil(CompletableFuture<?> end) {
    CompletableFuture<Void> begun = new CompletableFuture<>();
    onApplied =
        () -> {
          begun.complete(null);
          end.join();
        };
    return begun;
  }

  /** Takes a snapshot in as if the process had died before it purged the log, and restarts. */
  void crashAfterSnapshot(long term, LogEntryProto last, LogEntryProto voters) throws IOException {
    Map<Path, byte[]> before = new HashMap<>();
    for (Path segment : segments()) {
      before.put(segment, Files.readAllBytes(segment));
    }
    sendSnapshot(term, last, voters);
    node.close();
    for (Path segment : segments()) {
      Files.delete(segment);
    }
    for (Map.Entry<Path, byte[]> segment : before.entrySet()) {
      Files.write(segment.getKey(), segment.getValue());
    }
    open(RatisNode.Origin.RESUME);
  }

  private List<Path> segments() throws IOException {
    try (Stream<Path> files = Files.list(file("current"))) {
      return files.filter(file -> file.getFileName().toString().startsWith("log_")).toList();
    }
  }

  private void open(RatisNode.Origin origin) throws IOException {
    node = RatisNode.open(seat, origin, folder, 1, new ElectionTimeout(), this);
  }

  Set<MemberId> currentVoters() {
    return node.position(0).voters().all();
  }

  void assertVoters(String... ids) {
    assertThat(currentVoters()).map(MemberId::sentinelId).containsExactlyInAnyOrder(ids);
  }

  void append(long term, LogEntryProto previous, long commit, LogEntryProto... entries)
      throws IOException {
    AppendEntriesRequestProto.Builder request =
        AppendEntriesRequestProto.newBuilder()
            .setServerRequest(header(seat, term))
            .setLeaderTerm(term)
            .setLeaderCommit(commit)
            // The follower then holds no elections, however slowly the test runs.
            .setInitializing(true)
            .addAllEntries(List.of(entries));
    if (previous != null) {
      request.setPreviousLog(TermIndex.valueOf(previous).toProto());
    }
    byte[] reply = node.serve(RaftCall.APPEND, payload(request));
    assertThat(AppendEntriesReplyProto.parseFrom(reply).getResult())
        .isEqualTo(AppendResult.SUCCESS);
  }

  static byte[] payload(AppendEntriesRequestProto.Builder request) {
    byte[] call = request.build().toByteArray();
    return ByteBuffer.allocate(Integer.BYTES + call.length).putInt(250).put(call).array();
  }

  boolean grantsVote(long term, LogEntryProto candidatesLast) throws IOException {
    return grants(vote("c", term, candidatesLast));
  }

  RequestVoteRequestProto.Builder vote(String candidate, long term, LogEntryProto itsLast) {
    return RequestVoteRequestProto.newBuilder()
        .setServerRequest(header(seat, term).toBuilder().setRequestorId(id(candidate)))
        .setCandidateTerm(term)
        .setCandidateLastEntry(TermIndex.valueOf(itsLast).toProto());
  }

  boolean grants(RequestVoteRequestProto.Builder request) throws IOException {
    return RequestVoteReplyProto.parseFrom(node.serve(RaftCall.VOTE, request.build().toByteArray()))
        .getServerReply()
        .getSuccess();
  }

  /** Sends a snapshot without records that ends with the entry. */
  void sendSnapshot(long term, LogEntryProto last, LogEntryProto voters) throws IOException {
    sendChunk(0, term, last, voters);
    sendChunk(1, term, last, voters);
  }

  /** Sends the first half of such a snapshot, 0, or the second, 1. */
  void sendChunk(int half, long term, LogEntryProto last, LogEntryProto voters) throws IOException {
    ByteString.Output content = ByteString.newOutput();
    new RecordTable().writeTo(content);
    ByteString data = content.toByteString();
    int middle = data.size() / 2;
    FileChunkProto.Builder file =
        FileChunkProto.newBuilder()
            .setFilename("sm/snapshot." + last.getTerm() + "_" + last.getIndex())
            .setOffset((long) half * middle)
            .setData(half == 0 ? data.substring(0, middle) : data.substring(middle))
            .setFileDigest(ByteString.copyFrom(MD5FileUtil.newMD5().digest(data.toByteArray())))
            .setDone(half == 1);
    node.serve(
        RaftCall.SNAPSHOT,
        InstallSnapshotRequestProto.newBuilder()
            .setServerRequest(header(seat, term))
            .setLeaderTerm(term)
            .setLastRaftConfigurationLogEntryProto(voters)
            .setSnapshotChunk(
                SnapshotChunkProto.newBuilder()
                    .setRequestId("0")
                    .setRequestIndex(half)
                    .setTermIndex(TermIndex.valueOf(last).toProto())
                    .addFileChunks(file)
                    .setDone(half == 1))
            .build()
            .toByteArray());
  }

  static RaftRpcRequestProto header(Seat seat, long term) {
    return RaftRpcRequestProto.newBuilder()
        .setRequestorId(id(term == 1 ? "b" : "c"))
        .setReplyId(id("a"))
        .setRaftGroupId(
            RaftGroupIdProto.newBuilder().setId(RaftGroupId.valueOf(seat.group()).toByteString()))
        .build();
  }

  static LogEntryProto voters(long term, long index, String... ids) {
    RaftConfigurationProto.Builder voters = RaftConfigurationProto.newBuilder();
    for (String id : ids) {
      voters.addPeers(
          RaftPeerProto.newBuilder().setId(id(id)).setStartupRole(RaftPeerRole.FOLLOWER));
    }
    return entry(term, index).setConfigurationEntry(voters).build();
  }

  static LogEntryProto change(long term, long index) {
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
    try {
      if (call != RaftCall.VOTE || candidacy == null) {
        throw new IOException("the test has no peers");
      }
      RequestVoteRequestProto request = RequestVoteRequestProto.parseFrom(payload);
      if (!request.getPreVote()) {
        candidacy.complete(request.getCandidateTerm());
      }
      return candidacy.isDone()
          ? new CompletableFuture<>()
          : CompletableFuture.completedFuture(
              RequestVoteReplyProto.newBuilder()
                  .setServerReply(
                      RaftRpcReplyProto.newBuilder()
                          .setReplyId(request.getServerRequest().getReplyId())
                          .setSuccess(true))
                  .build()
                  .toByteArray());
    } catch (IOException e) {
      return CompletableFuture.failedFuture(e);
    }
  }

  @Override
  public void applied(Applied applied) {
    hasApplied = true;
    onApplied.run();
  }

  @Override
  public void changed() {}
}
