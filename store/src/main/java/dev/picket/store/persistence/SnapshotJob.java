package dev.picket.store.persistence;

import java.io.IOException;

/** A use for a snapshot. It hears once how it has ended, even if it never began. */
public interface SnapshotJob extends Outcome {
  /** Runs on the loop at the very instant of the snapshot, between two commands. */
  default void began() {}

  /** Runs on a thread of its own, which is interrupted if the job is cancelled. */
  void write(Content content) throws IOException;
}
