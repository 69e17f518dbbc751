package dev.picket.sentinel.alert;

import java.util.Optional;

/** What a {@link Desk} asks of this sentinel's view of the fleet. */
interface Witness {
  /** How the alert's incident has ended, given proof that it has. Not knowing is no proof. */
  Optional<String> ending(Alert alert);

  /** Whether this sentinel watches what the alert is about. */
  boolean canJudge(Alert alert);

  /** Whether the sentinel with this id has died, or is out of reach. */
  boolean isGone(String sentinelId);

  /** Milliseconds since 1970. */
  long wallClock();
}
