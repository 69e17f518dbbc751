package dev.picket.election.raft.membership;

import dev.picket.resp.link.Address;
import java.util.Map;
import java.util.Optional;

/**
 * What a Picket tells the peers that ask.
 *
 * @param position empty while it is starting or moving
 * @param downAfterMillis the smallest among its masters
 * @param reaches the Pickets that answer it, by sentinel id, at the addresses that it dials
 * @param highestQuorum among its masters
 */
public record Status(
    String sentinelId,
    Optional<Position> position,
    long downAfterMillis,
    Map<String, Address> reaches,
    int highestQuorum) {}
