package dev.picket.election.raft.peer;

import dev.picket.resp.link.Loop;
import dev.picket.resp.net.VertxDialer;
import java.util.List;
import java.util.function.Supplier;

/**
 * What it takes to open a link to a peer.
 *
 * @param authCommand the command that opens a link, or an empty list; may change at any time
 */
public record Network(Loop loop, VertxDialer dialer, Supplier<List<String>> authCommand) {}
