package dev.picket.election.raft.membership;

import java.util.Map;

/**
 * What a sentinel has seen of its group over time, and what the operator has said about it.
 *
 * @param silentMillis for each voter that nobody reaches, by sentinel id, how long that has lasted
 * @param usualVoters the most voters that have answered at one time
 * @param highestQuorum among this sentinel's masters
 * @param forgetAfterMillis the silence after which a voter goes without a successor; 0 for never
 * @param writtenOff whether the operator has sent RESET, and no majority has answered since
 */
public record Absences(
    Map<String, Long> silentMillis,
    int usualVoters,
    int highestQuorum,
    long forgetAfterMillis,
    boolean writtenOff) {}
