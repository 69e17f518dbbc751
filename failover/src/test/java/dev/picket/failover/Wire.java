package dev.picket.failover;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;

/**
 * Simulated TCP. Bytes keep their order, and what a cut holds up arrives after the healing, even if
 * its sender has long given up: that is how a deposed driver's command lands late.
 */
final class Wire {
  private Wire() {}

  static void dial(Host from, Address address, long timeoutMillis, Dialer.Listener listener) {
    World world = from.world;
    Host to = world.hostAt(address);
    if (to == null || !world.connected(from, to)) {
      long retry = Math.min(1_000, timeoutMillis);
      from.after(
          retry,
          () -> {
            if (timeoutMillis > retry) {
              dial(from, address, timeoutMillis - retry, listener);
            } else {
              listener.closed("timed out", false);
            }
          });
      return;
    }
    from.after(
        world.latency(from, to) + world.latency(to, from),
        () -> {
          if (!to.isUp() && !to.behindProxy) {
            listener.closed("refused", true);
            return;
          }
          End client = new End(from, listener);
          End server = new End(to, null);
          client.other = server;
          server.other = client;
          listener.connected(client);
          if (to.full) {
            server.transmit(() -> client.awaited.remove().accept(new Reply.Refusal("ERR full")));
          }
          if (!to.isUp() || to.full) {
            server.close();
          }
        });
  }

  /** One end of a connection. The dialling end has a listener. */
  static final class End implements Link {
    final Host host;
    final long openedAt;
    End other;
    boolean subscribed;
    boolean replica;
    String name = "";
    private final Dialer.Listener listener;
    private final int life;
    private final Deque<Runnable> outgoing = new ArrayDeque<>();
    private final Deque<Consumer<Reply>> awaited = new ArrayDeque<>();
    private final Deque<List<String>> requests = new ArrayDeque<>();
    private boolean serving;
    private boolean closed;

    End(Host host, Dialer.Listener listener) {
      this.host = host;
      this.listener = listener;
      this.life = host.life();
      this.openedAt = host.world.now();
      host.ends.add(this);
    }

    @Override
    public void send(List<String> command, Consumer<Reply> onReply) {
      if (closed) {
        host.after(0, () -> onReply.accept(new Reply.Lost("closed")));
        return;
      }
      if (host instanceof PicketNode node) {
        node.sending(this, command);
      }
      awaited.add(onReply);
      transmit(
          () -> {
            other.requests.add(command);
            other.serveNext();
          });
    }

    private void serveNext() {
      if (!serving && !closed && !requests.isEmpty()) {
        serving = true;
        host.serve(
            this,
            requests.poll(),
            reply -> {
              serving = false;
              transmit(() -> other.awaited.remove().accept(reply));
              serveNext();
            });
      }
    }

    void push(Reply message) {
      transmit(() -> other.listener.pushed(message));
    }

    /** Runs the task at the other end, in order, unless that end has closed by then. */
    void transmit(Runnable arrival) {
      if (!closed) {
        outgoing.add(arrival);
        if (outgoing.size() == 1) {
          host.world.after(host.world.latency(host, other.host), this::deliver);
        }
      }
    }

    private void deliver() {
      World world = host.world;
      if (!other.closed && !world.passes(host, other.host)) {
        world.after(200 + world.random.nextInt(800), this::deliver);
        return;
      }
      List<Runnable> batch = List.copyOf(outgoing);
      outgoing.clear();
      for (Runnable arrival : batch) {
        other.host.run(
            other.life,
            () -> {
              if (!other.closed) {
                arrival.run();
              }
            });
      }
    }

    @Override
    public String localIp() {
      return host.address.host();
    }

    @Override
    public void close() {
      if (!closed) {
        transmit(other::closedByPeer);
        shut();
        host.after(0, this::failAwaited);
      }
    }

    private void closedByPeer() {
      shut();
      if (listener != null) {
        listener.closed("closed by peer", false);
      }
      failAwaited();
    }

    private void shut() {
      closed = true;
      host.ends.remove(this);
    }

    private void failAwaited() {
      while (!awaited.isEmpty()) {
        awaited.poll().accept(new Reply.Lost("closed"));
      }
    }

    boolean isClosed() {
      return closed;
    }

    boolean isAccepted() {
      return listener == null;
    }
  }
}
