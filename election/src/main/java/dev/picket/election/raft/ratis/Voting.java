package dev.picket.election.raft.ratis;

import java.io.IOException;
import org.apache.ratis.proto.RaftProtos.RequestVoteReplyProto;
import org.apache.ratis.proto.RaftProtos.RequestVoteRequestProto;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.statemachine.SnapshotInfo;

/** Answers candidates, so that a majority that is in touch always comes to a leader. */
final class Voting {
  private final RaftServer.Division voter;

  Voting(RaftServer.Division voter) {
    this.voter = voter;
  }

  RequestVoteReplyProto answer(RequestVoteRequestProto request, boolean hearsLeader)
      throws IOException {
    RatisInternals.startVoting(voter);
    Runnable restoreTimer = RatisInternals.electionTimerAsItIs(voter);
    RequestVoteReplyProto reply = voter.getRaftServer().requestVote(request);
    if (request.getPreVote()) {
      restoreTimer.run();
    }
    if (hearsLeader || !votesForNewcomer(request)) {
      return reply;
    }
    return reply.toBuilder()
        .setServerReply(reply.getServerReply().toBuilder().setSuccess(true))
        .setTerm(voter.getInfo().getCurrentTerm())
        .build();
  }

  /**
   * Ratis refuses a candidate that it does not list, though the entry that adds it may be one that
   * this member has missed. If nobody else can win, that entry would never arrive.
   */
  private boolean votesForNewcomer(RequestVoteRequestProto request) throws IOException {
    RaftPeerId candidate = RaftPeerId.valueOf(request.getServerRequest().getRequestorId());
    synchronized (voter) {
      return voter.getRaftConf().getPeer(candidate) == null
          && !voter.getInfo().isLeader()
          && isBehind(TermIndex.valueOf(request.getCandidateLastEntry()))
          && (request.getPreVote()
              || RatisInternals.castVote(voter, request.getCandidateTerm(), candidate));
    }
  }

  private boolean isBehind(TermIndex candidatesLast) {
    TermIndex last = voter.getRaftLog().getLastEntryTermIndex();
    SnapshotInfo snapshot = voter.getStateMachine().getLatestSnapshot();
    return (last == null || last.compareTo(candidatesLast) < 0)
        && (snapshot == null || snapshot.getTermIndex().compareTo(candidatesLast) < 0);
  }
}
