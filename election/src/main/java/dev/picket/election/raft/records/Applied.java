package dev.picket.election.raft.records;

import dev.picket.election.SharedLog.Outcome;
import dev.picket.election.SharedLog.Versioned;
import java.util.Map;

/**
 * The records after some committed entry, as handed to the event loop.
 *
 * @param term the Raft term of that entry
 * @param outcomes of this process's own changes since the last hand-over, by ticket
 */
public record Applied(
    long term, long lastVersion, Map<String, Versioned> records, Map<Long, Outcome> outcomes) {
  public static final Applied NOTHING = new Applied(0, 0, Map.of(), Map.of());
}
