package dev.picket.election.raft.membership;

import java.util.Map;
import java.util.stream.Stream;

/**
 * What a sentinel's latest probes show.
 *
 * @param self its own position
 * @param peers every known peer by sentinel id. Each sighting must be recent and stem from a probe
 *     sent after this sentinel's voters last changed: an older one could show a new voter's former
 *     identity, or a leader that had not added this sentinel yet.
 */
public record Survey(Position self, Map<String, Sighting> peers) {
  /** Whether the voter answered its latest probe under the identity that the group knows. */
  public boolean isInTouch(MemberId voter) {
    return voter.equals(self.seat().member())
        || positions().anyMatch(peer -> peer.seat().member().equals(voter));
  }

  /** Whether its sentinel answers this one, or any peer that does. */
  boolean isReachedByAnyone(MemberId voter) {
    String id = voter.sentinelId();
    return voter.equals(self.seat().member())
        || statuses()
            .anyMatch(peer -> peer.sentinelId().equals(id) || peer.reaches().containsKey(id));
  }

  boolean allAnswer() {
    return silentPeers() == 0;
  }

  boolean majorityAnswers() {
    return 2 * silentPeers() < peers.size() + 1;
  }

  private long silentPeers() {
    return peers.values().stream().filter(Sighting.Nothing.class::isInstance).count();
  }

  /** The leaders that could add this sentinel, because their calls get through to it. */
  Stream<Position> leaders() {
    String id = self.seat().member().sentinelId();
    return statuses()
        .filter(status -> status.reaches().containsKey(id))
        .flatMap(status -> status.position().stream())
        .filter(Position::leads);
  }

  Stream<Position> positions() {
    return statuses().flatMap(status -> status.position().stream());
  }

  Stream<Status> statuses() {
    return peers.values().stream()
        .filter(Sighting.Picket.class::isInstance)
        .map(sighting -> ((Sighting.Picket) sighting).status());
  }
}
