package dev.picket.election.raft.ratis;

import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Position;
import dev.picket.election.raft.membership.Seat;
import dev.picket.election.raft.membership.Voters;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import javax.management.ObjectName;
import org.apache.ratis.proto.RaftProtos.AppendEntriesReplyProto;
import org.apache.ratis.proto.RaftProtos.AppendEntriesRequestProto;
import org.apache.ratis.proto.RaftProtos.InstallSnapshotRequestProto;
import org.apache.ratis.proto.RaftProtos.RaftRpcRequestProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.proto.RaftProtos.StartLeaderElectionRequestProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientAsynchronousProtocol;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.TransferLeadershipRequest;
import org.apache.ratis.rpc.CallId;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.RaftServerAsynchronousProtocol;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.apache.ratis.util.Timestamp;
import org.jspecify.annotations.Nullable;

/**
 * One Ratis server holding one seat. Methods that declare {@link IOException} block, and must stay
 * off the event loop; the others only read memory and are safe on any thread.
 */
public final class RatisNode {
  /** How a node comes by its log. */
  public enum Origin {
    FOUND,
    JOIN,
    RESUME
  }

  private record Heartbeat(RaftPeerId leader, Timestamp at) {}

  private record ParsedVoters(RaftConfiguration source, Voters voters) {}

  private final ClientId client = ClientId.randomId();
  private final Seat seat;
  private final RaftGroupId group;
  private final ElectionTimeout timeout;
  private final SentinelPortRpc rpc;
  private final RecordMachine machine;
  private final RaftServer server;
  private final RaftServer.Division division;
  private final VoterGuard voterGuard;
  private final Voting voting;
  private final SnapshotExchange snapshots;
  private volatile @Nullable Heartbeat lastHeartbeat;
  private volatile @Nullable ParsedVoters parsedVoters;
  private volatile boolean started;

  private RatisNode(
      Seat seat, Origin origin, Path storage, long proposer, ElectionTimeout timeout, NodeHost host)
      throws IOException {
    this.seat = seat;
    this.timeout = timeout;
    group = RaftGroupId.valueOf(seat.group());
    machine = new RecordMachine(host, proposer, this::commitIndex);
    rpc = new SentinelPortRpc(host, timeout, this::isCandidate, new Mandate(this::voters, machine));
    // With no voters of its own a node holds no elections, until a leader or its log names some.
    List<RaftPeer> voters = origin == Origin.FOUND ? List.of(peer(seat.member())) : List.of();
    server =
        RaftServer.newBuilder()
            .setServerId(peer(seat.member()).getId())
            .setGroup(RaftGroup.valueOf(group, voters))
            .setOption(RaftStorage.StartupOption.RECOVER)
            .setProperties(RatisSettings.of(storage, origin == Origin.FOUND))
            .setParameters(SentinelPortRpcType.parametersFor(rpc))
            .setStateMachine(machine)
            .build();
    division = server.getDivision(group);
    voterGuard = new VoterGuard(division);
    voting = new Voting(division);
    snapshots = new SnapshotExchange(division, machine);
  }

  /**
   * Starts a server, or fails if the stored log is damaged or incomplete.
   *
   * @param proposer names the batches whose outcomes the host wants to hear
   */
  public static RatisNode open(
      Seat seat, Origin origin, Path storage, long proposer, ElectionTimeout timeout, NodeHost host)
      throws IOException {
    Path current = storage.resolve(seat.group().toString()).resolve("current");
    if (origin == Origin.RESUME && !Files.exists(current.resolve("raft-meta"))) {
      throw new IOException("its files are missing");
    }
    RatisNode node = new RatisNode(seat, origin, storage, proposer, timeout, host);
    try {
      RatisInternals.useTimeouts(node.division, timeout);
      RatisInternals.pretendJmxName(node.division, ObjectName.WILDCARD);
      try {
        node.server.start();
        node.started = true;
        RatisInternals.stopPauseMonitor(node.server);
      } finally {
        RatisInternals.pretendJmxName(node.division, null);
      }
      if (origin == Origin.RESUME) {
        StoredLog.checkComplete(node.division);
      } else if (origin == Origin.FOUND) {
        // Until then nothing on disk says that this member is a voter.
        node.machine.awaitFirstEntry();
      }
      return node;
    } catch (IOException | RuntimeException e) {
      node.close();
      throw new IOException("Ratis did not start", e);
    }
  }

  public Seat seat() {
    return seat;
  }

  /**
   * A leader counts once it is in touch and an entry of its term has been applied. Being in touch
   * is a matter of elapsed time, so a member that wakes from a stall claims nothing.
   */
  public Position position(long appliedTerm) {
    DivisionInfo info = division.getInfo();
    Voters voters = voters();
    Heartbeat heartbeat = lastHeartbeat;
    Optional<MemberId> leader = Optional.empty();
    if (info.isLeader()) {
      if (voters.spare(voter -> voter.equals(seat.member()) || rpc.isFollowing(voter)) >= 0) {
        leader = Optional.of(seat.member());
      }
    } else if (heartbeat != null
        && heartbeat.leader().equals(info.getLeaderId())
        && heartbeat.at().elapsedTimeMs() <= timeout.maxRpcTimeoutMs()) {
      leader = Optional.of(MemberId.parse(heartbeat.leader().toString()));
    }
    long term = info.getCurrentTerm();
    boolean isReady = term == appliedTerm && info.isAlive();
    return new Position(seat, term, voters, isReady ? leader : Optional.empty());
  }

  public boolean isFollower() {
    return division.getInfo().isFollower();
  }

  /** Why this server has stopped working, if it has. */
  public Optional<String> failure() {
    Throwable logFailure = machine.logFailure();
    if (logFailure != null) {
      return Optional.of(LibraryLog.rootCause(logFailure));
    }
    return division.getInfo().isAlive() ? Optional.empty() : Optional.of("Ratis closed it");
  }

  /** As the leader, sets the group's election time-out. */
  public void dictateTimeout(int millis) {
    if (millis != timeout.minRpcTimeoutMs()) {
      timeout.set(millis);
      rpc.wakeAppenders();
    }
  }

  /** Serves a peer's call. One thread at a time may do so. */
  public byte[] serve(RaftCall call, byte[] payload) throws IOException {
    machine.checkLog();
    if (!division.getInfo().isAlive()) {
      throw new IOException("the log is closed");
    }
    byte[] reply = answer(call, payload);
    awaitTermOnDisk();
    // Ratis keeps an entry that it failed to write, and would acknowledge the next try.
    machine.checkLog();
    return reply;
  }

  /** An election may be writing the term just now, and holds no lock meanwhile. */
  private void awaitTermOnDisk() throws IOException {
    long term = division.getInfo().getCurrentTerm();
    RaftLog log = division.getRaftLog();
    if (!Waiting.until(() -> log.loadMetadata().getTerm() >= term, () -> failure().isEmpty())) {
      throw machine.failLog(new IOException("the term cannot be written"));
    }
  }

  private byte[] answer(RaftCall call, byte[] payload) throws IOException {
    return switch (call) {
      case APPEND -> append(ByteBuffer.wrap(payload)).toByteArray();
      case VOTE -> vote(RequestVoteRequestProto.parseFrom(payload));
      case SNAPSHOT -> {
        InstallSnapshotRequestProto request = InstallSnapshotRequestProto.parseFrom(payload);
        checkAddressee(request.getServerRequest());
        if (!request.getSnapshotChunk().getRequestId().matches("[0-9a-f-]+")) {
          throw new IOException("malformed request id"); // It becomes part of a path.
        }
        yield snapshots.receive(request).toByteArray();
      }
      case LEAD -> {
        StartLeaderElectionRequestProto request =
            StartLeaderElectionRequestProto.parseFrom(payload);
        checkAddressee(request.getServerRequest());
        yield server.startLeaderElection(request).toByteArray();
      }
    };
  }

  private byte[] vote(RequestVoteRequestProto request) throws IOException {
    checkAddressee(request.getServerRequest());
    Heartbeat heartbeat = lastHeartbeat;
    boolean hearsLeader =
        heartbeat != null && heartbeat.at().elapsedTimeMs() < timeout.minRpcTimeoutMs();
    return voting.answer(request, hearsLeader).toByteArray();
  }

  private AppendEntriesReplyProto append(ByteBuffer payload) throws IOException {
    if (payload.remaining() < Integer.BYTES) {
      throw new IOException("the call is cut short");
    }
    int leadersTimeout = payload.getInt();
    AppendEntriesRequestProto request =
        committingOnlyWhatMatches(AppendEntriesRequestProto.parseFrom(payload));
    checkAddressee(request.getServerRequest());
    Optional<RaftConfiguration> aheadOfLog = voterGuard.aheadOfLog();
    // An append that is under way when the server closes never ends.
    AppendEntriesReplyProto reply =
        Waiting.await(
            ((RaftServerAsynchronousProtocol) division).appendEntriesAsync(request),
            division.getInfo()::isAlive);
    if (reply.getResult() == AppendEntriesReplyProto.AppendResult.SUCCESS) {
      voterGuard.restore(request.getEntriesList(), aheadOfLog);
    }
    if (reply.getResult() != AppendEntriesReplyProto.AppendResult.NOT_LEADER) {
      timeout.set(leadersTimeout);
      RaftPeerId leader = RaftPeerId.valueOf(request.getServerRequest().getRequestorId());
      lastHeartbeat = new Heartbeat(leader, Timestamp.currentTime());
    }
    return reply;
  }

  /** From the start of the log, Ratis would commit one entry more than the request holds. */
  private static AppendEntriesRequestProto committingOnlyWhatMatches(
      AppendEntriesRequestProto request) {
    return request.hasPreviousLog()
        ? request
        : request.toBuilder()
            .setLeaderCommit(Math.min(request.getLeaderCommit(), request.getEntriesCount() - 1L))
            .build();
  }

  /** Ratis does not check this, and would let a new log answer for the one that it replaced. */
  private void checkAddressee(RaftRpcRequestProto header) throws IOException {
    if (!header.getReplyId().equals(server.getId().toByteString())) {
      throw new IOException("the call is for another member");
    }
    MemberId.parse(header.getRequestorId().toStringUtf8());
  }

  /** As the leader, appends an encoded batch. The future ends when it is committed or refused. */
  public CompletableFuture<Void> submit(byte[] batch) throws IOException {
    RaftClientRequest request =
        RaftClientRequest.newBuilder()
            .setClientId(client)
            .setServerId(server.getId())
            .setGroupId(group)
            .setCallId(CallId.getAndIncrement())
            .setMessage(Message.valueOf(UnsafeByteOperations.unsafeWrap(batch)))
            .setType(RaftClientRequest.writeRequestType())
            .build();
    // Straight to the division: the server would only pass it to another thread and wait.
    return succeeded(((RaftClientAsynchronousProtocol) division).submitClientRequestAsync(request));
  }

  /**
   * As the leader, changes the voters, provided that they are still the expected ones. Only one may
   * come or go, since a new leader ends a change that is under way without the former majority.
   */
  public CompletableFuture<Void> changeVoters(Set<MemberId> expected, Set<MemberId> wanted)
      throws IOException {
    SetConfigurationRequest.Arguments change =
        SetConfigurationRequest.Arguments.newBuilder()
            .setMode(SetConfigurationRequest.Mode.COMPARE_AND_SET)
            .setServersInCurrentConf(expected.stream().map(RatisNode::peer).toList())
            .setServersInNewConf(wanted.stream().map(RatisNode::peer).toList())
            .build();
    return succeeded(
        server.setConfigurationAsync(
            new SetConfigurationRequest(
                client, server.getId(), group, CallId.getAndIncrement(), change)));
  }

  /** As the leader, has a follower take over. The future ends once that one leads. */
  public CompletableFuture<Void> handOver(MemberId heir, long timeoutMillis) throws IOException {
    return succeeded(
        server.transferLeadershipAsync(
            new TransferLeadershipRequest(
                client,
                server.getId(),
                group,
                CallId.getAndIncrement(),
                peer(heir).getId(),
                timeoutMillis)));
  }

  /** As the leader, the voters that are in touch, the one heard from last coming first. */
  public List<MemberId> followers() {
    return rpc.followers().stream().filter(voters()::contains).toList();
  }

  /** Takes up to a second, since Ratis's log writer notices only between its polls. */
  public void close() throws IOException {
    rpc.close();
    if (started) {
      RatisInternals.stopCacheEviction(division.getRaftLog());
    }
    division.close();
    server.close();
  }

  private static CompletableFuture<Void> succeeded(CompletableFuture<RaftClientReply> reply) {
    return reply.thenCompose(
        result ->
            result.isSuccess()
                ? CompletableFuture.allOf()
                : CompletableFuture.failedFuture(
                    new IOException("refused", result.getException())));
  }

  private boolean isCandidate() {
    return division.getInfo().isCandidate();
  }

  private long commitIndex() {
    return division.getRaftLog().getLastCommittedIndex();
  }

  @SuppressWarnings("ReferenceEquality") // Ratis keeps one immutable object until the next change.
  private Voters voters() {
    RaftConfiguration configuration = division.getRaftConf();
    ParsedVoters parsed = parsedVoters;
    if (parsed == null || parsed.source() != configuration) {
      Voters voters =
          new Voters(
              members(configuration.getCurrentPeers()), members(configuration.getPreviousPeers()));
      parsed = new ParsedVoters(configuration, voters);
      parsedVoters = parsed;
    }
    return parsed.voters();
  }

  private static Set<MemberId> members(Collection<RaftPeer> peers) {
    return peers.stream()
        .map(peer -> MemberId.parse(peer.getId().toString()))
        .collect(toUnmodifiableSet());
  }

  private static RaftPeer peer(MemberId member) {
    return RaftPeer.newBuilder().setId(member.toString()).build();
  }
}
