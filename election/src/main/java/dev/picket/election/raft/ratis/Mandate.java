package dev.picket.election.raft.ratis;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Voters;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.RaftStorageMetadata;

/**
 * Counts a candidate's votes a second time. Ratis 3.2.2 holds no lock between winning and taking
 * the lead, and so can take the lead in a later term than the one that it won.
 */
final class Mandate {
  private final Supplier<Voters> voters;
  private final RecordMachine machine;
  private final Set<MemberId> supporters = new HashSet<>();
  private long supportedTerm;
  private long wonTerm;

  Mandate(Supplier<Voters> voters, RecordMachine machine) {
    this.voters = voters;
    this.machine = machine;
  }

  synchronized void addVote(long term, MemberId voter) {
    if (term > supportedTerm) {
      supportedTerm = term;
      supporters.clear();
    }
    if (term == supportedTerm) {
      supporters.add(voter);
    }
  }

  /** Stops a new leader that has not won its term, before it writes the term's first entry. */
  synchronized void check(RaftServer.Division leader) {
    long term = leader.getInfo().getCurrentTerm();
    try {
      if (term != wonTerm && !hasWon(leader, term)) {
        throw new IOException("it was about to lead a term that it had not won");
      }
    } catch (IOException e) {
      throw new UncheckedIOException(machine.failLog(e));
    }
    wonTerm = term;
  }

  private boolean hasWon(RaftServer.Division leader, long term) throws IOException {
    if (!leader
        .getRaftLog()
        .loadMetadata()
        .equals(RaftStorageMetadata.valueOf(term, leader.getId()))) {
      return false;
    }
    MemberId self = MemberId.parse(leader.getId().toString());
    addVote(term, self);
    Voters present = voters.get();
    // Ratis lets a founder that is adding its first peer lead alone.
    return present.outgoing().equals(Set.of(self)) || present.spare(supporters::contains) >= 0;
  }
}
