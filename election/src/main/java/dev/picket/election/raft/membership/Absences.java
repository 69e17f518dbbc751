package dev.picket.election.raft.membership;

import java.util.List;
import java.util.Map;

/**
 * What a sentinel has seen of its group over time, and what the operator has said about it.
 *
 * @param silentMillis for each voter that nobody reaches, by sentinel id, how long that has lasted
 * @param usualVoters the most voters that have answered at one time
 * @param highestQuorum of this sentinel and of those that have answered lately
 * @param forgetAfterMillis the silence after which a voter goes without a successor; 0 for never
 * @param writtenOff whether the operator has sent RESET, and no majority has answered since
 * @param notAdded the joiners that this leader has tried to add, by sentinel id, the latest last
 */
public record Absences(
    Map<String, Long> silentMillis,
    int usualVoters,
    int highestQuorum,
    long forgetAfterMillis,
    boolean writtenOff,
    List<String> notAdded) {}
