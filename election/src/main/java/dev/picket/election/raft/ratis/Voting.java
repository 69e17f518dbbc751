package dev.picket.election.raft.ratis;

import java.io.IOException;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.RaftRpcReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.statemachine.SnapshotInfo;

/**
 * Answers candidates. Ratis does that well only if this member lists both itself and the candidate.
 * But its list may lack an entry, or have one that was never committed, and only a new leader can
 * put that right. So all others are judged here, by term and log alone, as Raft has it.
 */
final class Voting {
  private final RaftServer.Division voter;

  Voting(RaftServer.Division voter) {
    this.voter = voter;
  }

  RequestVoteReplyProto answer(RequestVoteRequestProto request, boolean hearsLeader)
      throws IOException {
    RaftPeerId candidate = RaftPeerId.valueOf(request.getServerRequest().getRequestorId());
    if (voter.getInfo().isLeader() || (lists(voter.getId()) && lists(candidate))) {
      return askRatis(request);
    }
    synchronized (voter) {
      TermIndex last = lastEntry();
      boolean grants =
          !hearsLeader
              && !voter.getInfo().isLeader()
              && last.compareTo(TermIndex.valueOf(request.getCandidateLastEntry())) <= 0
              && (request.getPreVote()
                  || RatisInternals.castVote(voter, request.getCandidateTerm(), candidate));
      return RequestVoteReplyProto.newBuilder()
          .setServerReply(
              RaftRpcReplyProto.newBuilder()
                  .setReplyId(voter.getId().toByteString())
                  .setSuccess(grants))
          .setTerm(voter.getInfo().getCurrentTerm())
          .setLastEntry(last.toProto())
          .build();
    }
  }

  private RequestVoteReplyProto askRatis(RequestVoteRequestProto request) throws IOException {
    RatisInternals.startVoting(voter);
    Runnable restoreTimer = RatisInternals.electionTimerAsItIs(voter);
    RequestVoteReplyProto reply = voter.getRaftServer().requestVote(request);
    if (request.getPreVote()) {
      restoreTimer.run();
    }
    return reply;
  }

  private boolean lists(RaftPeerId member) {
    return voter.getRaftConf().getCurrentPeers().stream()
        .anyMatch(peer -> peer.getId().equals(member));
  }

  private TermIndex lastEntry() {
    SnapshotInfo snapshot = voter.getStateMachine().getLatestSnapshot();
    return Stream.of(
            voter.getRaftLog().getLastEntryTermIndex(),
            snapshot == null ? null : snapshot.getTermIndex())
        .filter(Objects::nonNull)
        .max(TermIndex::compareTo)
        .orElse(TermIndex.INITIAL_VALUE);
  }
}
