package dev.picket.election.raft.ratis;

import dev.picket.election.raft.membership.MemberId;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotReplyProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionReplyProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.rpc.RpcType;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.RaftServerRpc;
import org.apache.ratis.server.ServerFactory;
import org.apache.ratis.server.leader.FollowerInfo;
import org.apache.ratis.server.leader.LeaderState;
import org.apache.ratis.server.leader.LogAppender;

/**
 * Carries one Ratis server's outgoing calls over the sentinels' own port. Ratis knows peers by id
 * alone; the host finds their addresses at each call.
 */
final class SentinelPortRpc implements RaftServerRpc, ServerFactory {

  private final NodeHost host;
  private final ElectionTimeout timeout;
  private final BooleanSupplier isCandidate;
  private final Mandate mandate;
  private final Map<MemberId, Appender> appenders = new ConcurrentHashMap<>();
  private volatile boolean closed;

  SentinelPortRpc(
      NodeHost host, ElectionTimeout timeout, BooleanSupplier isCandidate, Mandate mandate) {
    this.host = host;
    this.timeout = timeout;
    this.isCandidate = isCandidate;
    this.mandate = mandate;
  }

  /** Whether the follower has accepted this member's lead within the election time-out. */
  boolean isFollowing(MemberId follower) {
    Appender appender = appenders.get(follower);
    return appender != null && appender.isFollowed();
  }

  /** The members that {@link #isFollowing} holds for, the one heard from last coming first. */
  List<MemberId> followers() {
    Map<MemberId, Long> silences = new HashMap<>();
    appenders.forEach((member, appender) -> silences.put(member, appender.silenceMillis()));
    return silences.keySet().stream()
        .filter(this::isFollowing)
        .sorted(Comparator.comparing(silences::get))
        .toList();
  }

  /** Has the appenders look at a new time-out at once. */
  void wakeAppenders() {
    appenders.values().forEach(Appender::notifyLogAppender);
  }

  @Override
  public LogAppender newLogAppender(
      RaftServer.Division division, LeaderState leader, FollowerInfo follower) {
    mandate.check(division);
    appenders.values().removeIf(old -> !old.isRunning());
    Appender appender = new Appender(division, leader, follower, timeout, host::changed);
    appenders.put(MemberId.parse(follower.getId().toString()), appender);
    return appender;
  }

  @Override
  public RequestVoteReplyProto requestVote(RequestVoteRequestProto request) throws IOException {
    // A candidate that meets a leader answers it only once its own election has ended, so the
    // election must not go on waiting for a silent peer.
    RaftRpcRequestProto header = request.getServerRequest();
    RequestVoteReplyProto reply =
        RequestVoteReplyProto.parseFrom(
            await(send(header, RaftCall.VOTE, request.toByteArray()), isCandidate));
    if (!request.getPreVote() && reply.getServerReply().getSuccess()) {
      mandate.addVote(request.getCandidateTerm(), addressee(header));
    }
    return reply;
  }

  @Override
  public AppendEntriesReplyProto appendEntries(AppendEntriesRequestProto request)
      throws IOException {
    byte[] payload =
        ByteBuffer.allocate(Integer.BYTES + request.getSerializedSize())
            .putInt(timeout.minRpcTimeoutMs())
            .put(request.toByteArray())
            .array();
    return AppendEntriesReplyProto.parseFrom(
        call(request.getServerRequest(), RaftCall.APPEND, payload));
  }

  @Override
  public InstallSnapshotReplyProto installSnapshot(InstallSnapshotRequestProto request)
      throws IOException {
    return InstallSnapshotReplyProto.parseFrom(
        call(request.getServerRequest(), RaftCall.SNAPSHOT, request.toByteArray()));
  }

  @Override
  public StartLeaderElectionReplyProto startLeaderElection(StartLeaderElectionRequestProto request)
      throws IOException {
    return StartLeaderElectionReplyProto.parseFrom(
        call(request.getServerRequest(), RaftCall.LEAD, request.toByteArray()));
  }

  private byte[] call(RaftRpcRequestProto header, RaftCall call, byte[] payload)
      throws IOException {
    return await(send(header, call, payload), () -> true);
  }

  private CompletableFuture<byte[]> send(
      RaftRpcRequestProto header, RaftCall call, byte[] payload) {
    return closed
        ? new CompletableFuture<>()
        : host.call(addressee(header).sentinelId(), call, payload);
  }

  private static MemberId addressee(RaftRpcRequestProto header) {
    return MemberId.parse(header.getReplyId().toStringUtf8());
  }

  private byte[] await(CompletableFuture<byte[]> reply, BooleanSupplier isWanted)
      throws IOException {
    return Waiting.await(reply, () -> !closed && isWanted.getAsBoolean());
  }

  @Override
  public RaftServerRpc newRaftServerRpc(RaftServer server) {
    return this;
  }

  @Override
  public RpcType getRpcType() {
    return new SentinelPortRpcType();
  }

  @Override
  public InetSocketAddress getInetSocketAddress() {
    return InetSocketAddress.createUnresolved("unused", 0);
  }

  @Override
  public void addRaftPeers(Collection<RaftPeer> peers) {}

  @Override
  public void handleException(RaftPeerId peer, Exception failure, boolean reconnect) {}

  @Override
  public void start() {}

  @Override
  public void close() {
    closed = true;
  }
}
