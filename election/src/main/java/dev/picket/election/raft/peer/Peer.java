package dev.picket.election.raft.peer;

import dev.picket.election.raft.membership.Sighting;
import dev.picket.election.raft.membership.Status;
import dev.picket.election.raft.peer.Protocol.Revision;
import dev.picket.election.raft.ratis.RaftCall;
import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Reply;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One other sentinel at one address, and what probing it has found. Replication has a connection of
 * its own, because it waits for the peer's disk. Belongs to the event loop.
 */
final class Peer {
  private static final long PROBE_MILLIS = 1000;

  /** A Picket that replaces the peer makes itself known, so this is only a fallback. */
  private static final long STOCK_PROBE_MILLIS = 10_000;

  private static final long RETRY_MILLIS = 50;

  /** What a peer needs from its owner. */
  interface Observer {
    List<byte[]> probeFor(String sentinelId);

    /** The peer's sighting has changed, or has become current again. */
    void sighted();
  }

  private final String id;
  private final Address address;
  private final Loop loop;
  private final Log log;
  private final Observer observer;
  private final PeerLink control;
  private final PeerLink replication;

  private Sighting sighting = new Sighting.Nothing();
  private long revision;
  private long downAfterMillis = Long.MAX_VALUE;
  private boolean current;
  private boolean outdatedInFlight;
  private boolean probing;
  private boolean probeAgain;
  private boolean shut;
  private boolean closed;
  private String lastComplaint = "";
  private Loop.@Nullable Timer nextProbe;
  private long nextProbeAtMillis = Long.MAX_VALUE;

  Peer(String id, Address address, Network network, Log log, Observer observer) {
    this.id = id;
    this.address = address;
    this.loop = network.loop();
    this.log = log;
    this.observer = observer;
    control = new PeerLink(network, address, this::lost);
    replication = new PeerLink(network, address, () -> {});
    probeWithin(0);
  }

  Address address() {
    return address;
  }

  /** The latest sighting, provided that it was asked for after the last {@link #outdate}. */
  Sighting currentSighting() {
    return current ? sighting : new Sighting.Nothing();
  }

  Optional<Status> status() {
    return sighting instanceof Sighting.Picket picket
        ? Optional.of(picket.status())
        : Optional.empty();
  }

  /** As last reported, and kept while the peer is silent. */
  long downAfterMillis() {
    return downAfterMillis;
  }

  void outdate() {
    current = false;
    outdatedInFlight = true;
    probeWithin(0);
  }

  /** Tells the peer that our status has changed, by probing it. */
  void nudge() {
    if (!(sighting instanceof Sighting.Stock)) {
      probeWithin(0);
    }
  }

  /** The peer has probed us, and named the revision of its own status. */
  void nudged(long itsRevision) {
    if (status().isEmpty()) {
      probeWithin(lastComplaint.isEmpty() ? 0 : RETRY_MILLIS);
    } else if (itsRevision != revision) {
      probeWithin(0);
    }
  }

  void call(RaftCall call, byte[] payload, Consumer<BinaryReply> onReply) {
    if (shut) {
      // Ratis retries many times a second. The probes will notice when the peer is back.
      onReply.accept(PeerLink.lost("it does not take calls"));
    } else {
      // Votes take the connection that the probes keep open and tested.
      PeerLink link = call == RaftCall.APPEND || call == RaftCall.SNAPSHOT ? replication : control;
      link.call(Protocol.command(call.name(), payload), onReply);
    }
  }

  void propose(String group, byte[] batch, Consumer<BinaryReply> onReply) {
    control.call(Protocol.command(Protocol.PROPOSE, Text.bytes(group), batch), onReply);
  }

  void close() {
    closed = true;
    if (nextProbe != null) {
      nextProbe.cancel();
    }
    control.close();
    replication.close();
  }

  private void lost() {
    sighting = new Sighting.Nothing();
    probeWithin(RETRY_MILLIS);
    observer.sighted();
  }

  private void probeWithin(long delayMillis) {
    long due = loop.nowMillis() + delayMillis;
    if (probing) {
      probeAgain |= delayMillis == 0;
    } else if (!closed && due < nextProbeAtMillis) {
      if (nextProbe != null) {
        nextProbe.cancel();
      }
      nextProbeAtMillis = due;
      nextProbe = loop.after(delayMillis, this::probe);
    }
  }

  private void probe() {
    nextProbeAtMillis = Long.MAX_VALUE;
    probing = true;
    probeAgain = false;
    outdatedInFlight = false;
    long askedAtMillis = loop.nowMillis();
    control.call(observer.probeFor(id), reply -> probed(reply, askedAtMillis));
  }

  private void probed(BinaryReply reply, long askedAtMillis) {
    probing = false;
    if (closed) {
      return;
    }
    Sighting before = currentSighting();
    Optional<Status> statusBefore = status();
    sighting = read(reply);
    current = !outdatedInFlight;
    long interval = sighting instanceof Sighting.Stock ? STOCK_PROBE_MILLIS : PROBE_MILLIS;
    long nextBeat = askedAtMillis - askedAtMillis % interval + interval;
    probeWithin(probeAgain ? 0 : Math.max(0, nextBeat - loop.nowMillis()));
    if (!currentSighting().equals(before) || !status().equals(statusBefore)) {
      observer.sighted();
    }
  }

  private Sighting read(BinaryReply reply) {
    shut = true;
    if (reply instanceof BinaryReply.Bytes bytes) {
      try {
        return read(Protocol.decode(bytes.value()));
      } catch (IOException e) {
        complain(Level.WARNING, "sent a malformed status");
      }
    } else if (reply.asText() instanceof Reply.Refusal refusal) {
      if (refusal.text().startsWith("ERR unknown command")) {
        complain(Level.NOTICE, "is a stock sentinel, and stays outside the Raft group");
        return new Sighting.Stock();
      }
      complain(Level.WARNING, "refuses Raft traffic: " + refusal.text());
      // Its password or ACL may change, and only a new connection authenticates again.
      control.close();
      replication.close();
    } else {
      shut = control.wasRefused();
    }
    return new Sighting.Nothing();
  }

  private Sighting read(Revision answer) {
    String answerer = answer.status().sentinelId();
    if (!answerer.equals(id)) {
      return new Sighting.Successor(answerer);
    }
    shut = false;
    lastComplaint = "";
    revision = answer.number();
    downAfterMillis = answer.status().downAfterMillis();
    return new Sighting.Picket(answer.status());
  }

  private void complain(Level level, String complaint) {
    if (!complaint.equals(lastComplaint)) {
      lastComplaint = complaint;
      log.write(level, "Sentinel " + id + " at " + address + " " + complaint);
    }
  }
}
