package dev.picket.election.raft.membership;

import java.util.UUID;

/** The group that a sentinel belongs to or is joining, and its identity there. */
public record Seat(UUID group, MemberId member) {}
