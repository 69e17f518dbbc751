package dev.picket.election.raft.peer;

import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Reply;
import dev.picket.resp.net.BinaryLink;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a peer that is dialled and authenticated when a call needs it. No call is ever
 * sent twice. One that goes unanswered drops the connection, so that after a silent cut the next
 * call does not queue behind TCP's retransmissions. Belongs to the event loop.
 */
final class PeerLink {
  static final long CALL_TIMEOUT_MILLIS = 1500;

  private static final long DIAL_TIMEOUT_MILLIS = 1000;

  private record Call(List<byte[]> command, Consumer<BinaryReply> onReply) {}

  private final Network network;
  private final Address address;
  private final Runnable onLost;
  private @Nullable Connection connection;
  private boolean refused;

  /** The callback hears when an established connection ends unasked. */
  PeerLink(Network network, Address address, Runnable onLost) {
    this.network = network;
    this.address = address;
    this.onLost = onLost;
  }

  /** Calls back once, later, and within the time-out. */
  void call(List<byte[]> command, Consumer<BinaryReply> onReply) {
    List<String> auth = network.authCommand().get();
    if (connection != null && !connection.auth.equals(auth)) {
      close();
    }
    if (connection == null) {
      connection = new Connection(auth);
      network.dialer().dialBinary(address, DIAL_TIMEOUT_MILLIS, connection);
    }
    Connection used = connection;
    Loop.Timer timeout = network.loop().after(CALL_TIMEOUT_MILLIS, () -> used.end("no reply"));
    used.send(
        new Call(
            command,
            reply -> {
              timeout.cancel();
              onReply.accept(reply);
            }));
  }

  /** Whether the latest attempt to connect found that nothing listens. */
  boolean wasRefused() {
    return refused;
  }

  void close() {
    if (connection != null) {
      connection.end("closed");
    }
  }

  static BinaryReply lost(String cause) {
    return new BinaryReply.Other(new Reply.Lost(cause));
  }

  private final class Connection implements BinaryLink.Listener {
    private final List<String> auth;
    private final List<Call> waiting = new ArrayList<>();
    private @Nullable BinaryLink link;
    private boolean ready;
    private boolean ended;

    Connection(List<String> auth) {
      this.auth = auth;
    }

    void send(Call call) {
      if (ready && link != null) {
        link.sendBinary(call.command(), call.onReply());
      } else {
        waiting.add(call);
      }
    }

    @Override
    public void connected(BinaryLink established) {
      link = established;
      refused = false;
      if (ended) {
        established.close();
      } else if (auth.isEmpty()) {
        becomeReady();
      } else {
        // Before AUTH has run, a peer takes small commands only. Its reply does not matter: a peer
        // without a password refuses AUTH and serves us, and one with another refuses each call.
        established.send(auth, reply -> becomeReady());
      }
    }

    private void becomeReady() {
      ready = true;
      waiting.forEach(this::send);
      waiting.clear();
    }

    @Override
    public void closed(String cause, boolean wasRefused) {
      if (!ended) {
        refused = wasRefused;
        end(cause);
        if (link != null) {
          onLost.run();
        }
      }
    }

    void end(String cause) {
      if (ended) {
        return;
      }
      ended = true;
      connection = null;
      if (link != null) {
        link.close();
      }
      waiting.forEach(call -> network.loop().after(0, () -> call.onReply().accept(lost(cause))));
      waiting.clear();
    }
  }
}
