package dev.picket.election.raft.membership;

/** What the latest probe found at a peer's address. */
public sealed interface Sighting {
  /** The Picket that was expected there. */
  record Picket(Status status) implements Sighting {}

  /** A sentinel that does not know the PICKET command. */
  record Stock() implements Sighting {}

  /** A Picket with another id, which is not known to live anywhere else. */
  record Successor(String sentinelId) implements Sighting {}

  /** Silence or a refusal, which proves nothing about the peer. */
  record Nothing() implements Sighting {}
}
