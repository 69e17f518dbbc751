package dev.picket.store.replication;

import dev.picket.resp.link.Address;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Downstream;
import dev.picket.resp.text.Text;
import org.jspecify.annotations.Nullable;

/** One replica of this server, from its PSYNC until its connection closes. */
final class ReplicaLink implements Downstream.Source {
  /** How much may wait at the socket. The rest waits in the shared buffer, or is not made yet. */
  private static final int WINDOW_BYTES = 512 * 1024;

  enum State {
    WAITING("wait_bgsave"),
    /** Its snapshot has begun, but none of it has been sent. */
    PREPARING("wait_bgsave"),
    SENDING("send_bulk"),
    /** It finds the snapshot's end by the last bytes it reads, so nothing follows until it acks. */
    LOADING("online"),
    STREAMING("online");

    final String label;

    State(String label) {
      this.label = label;
    }
  }

  final Client client;
  final Greeting greeting;
  final Address address;

  /** False after SYNC, which has no offsets and no acknowledgements. */
  final boolean speaksPsync;

  /** When its full sync is due, if it needs one. */
  long syncDueMillis;

  private final Replicas replicas;
  private final History history;
  private final ReplicationSettings settings;
  private final VertxLoop loop;
  private final Downstream downstream;
  private final long connectedAtMillis;
  private State state = State.WAITING;
  private @Nullable FullSync sync;
  private long position;
  private long acknowledged = -1;
  private long acknowledgedAtMillis;
  private long progressAtMillis;
  private boolean closed;

  ReplicaLink(Replication replication, Client client, Greeting greeting, boolean speaksPsync) {
    this.replicas = replication.replicas;
    this.history = replication.history;
    this.settings = replication.settings;
    this.loop = replication.loop;
    this.client = client;
    this.greeting = greeting;
    this.address = new Address(greeting.host, greeting.port);
    this.speaksPsync = speaksPsync;
    this.connectedAtMillis = loop.nowMillis();
    this.acknowledgedAtMillis = connectedAtMillis;
    this.downstream = client.becomeReplica(this);
  }

  State state() {
    return state;
  }

  /** Without a port, an address does not tell the replicas of one host apart. */
  boolean hasAddressOf(ReplicaLink other) {
    return address.port() != 0 && address.equals(other.address);
  }

  /** Replicas behind one NAT or proxy may share an address, but each keeps its link talking. */
  boolean seemsToReplace(ReplicaLink earlier) {
    return hasAddressOf(earlier) && earlier.acknowledgedAtMillis <= connectedAtMillis;
  }

  boolean isOnline() {
    return state == State.LOADING || state == State.STREAMING;
  }

  /** The offset up to which it is known to have the data, or -1 until it is fully synced. */
  long acknowledged() {
    return acknowledged;
  }

  long lagSeconds() {
    return (loop.nowMillis() - acknowledgedAtMillis) / 1000;
  }

  /** From where on the stream must be kept for it. */
  long neededFrom() {
    return state == State.WAITING || greeting.snapshotOnly ? history.offset() : position;
  }

  /** Continues from its offset, which is as good as an acknowledgement. */
  void resume(long offset) {
    position = offset;
    acknowledged = offset;
    // Until the reply has left, nothing else may.
    enter(State.PREPARING);
    loop.execute(
        () -> {
          send(greeting.knowsSecondId ? "+CONTINUE " + history.id() + "\r\n" : "+CONTINUE\r\n");
          goOnline(State.STREAMING);
        });
  }

  void snapshotBegan(FullSync began) {
    sync = began;
    position = history.offset();
    enter(State.PREPARING);
    if (speaksPsync) {
      send("+FULLRESYNC " + history.id() + " " + position + "\r\n");
    }
  }

  void sendSnapshot(byte[] part) {
    if (state == State.PREPARING) {
      enter(State.SENDING);
    }
    downstream.send(part, 0, part.length);
  }

  void snapshotSent(boolean endsWithMark) {
    sync = null;
    if (greeting.snapshotOnly) {
      client.closeAfterReplies();
    } else {
      goOnline(endsWithMark ? State.LOADING : State.STREAMING);
    }
  }

  private void goOnline(State online) {
    enter(online);
    acknowledgedAtMillis = loop.nowMillis();
    replicas.wentOnline();
  }

  private void enter(State next) {
    state = next;
    progressAtMillis = loop.nowMillis();
  }

  void acknowledge(long offset) {
    if (state == State.LOADING) {
      goOnline(State.STREAMING);
    }
    // Nobody can have what has not been sent.
    if (state == State.STREAMING && speaksPsync && offset <= position) {
      acknowledged = Math.max(acknowledged, offset);
      acknowledgedAtMillis = loop.nowMillis();
    }
  }

  boolean hasRoom() {
    return downstream.unsentBytes() < WINDOW_BYTES;
  }

  /** Sends as much of the stream as the socket takes, and applies the limits to the rest. */
  void pump() {
    while (state == State.STREAMING && !closed && position < history.offset() && hasRoom()) {
      position = history.backlog().read(position, history.offset(), downstream::send);
    }
    long owed = owedBytes();
    if (owed > settings.maxStreamBytes) {
      client.drop("the replica is behind by more than a quarter of the heap");
    } else if (owed > 0) {
      downstream.checkLimit();
    }
  }

  void send(String text) {
    byte[] bytes = Text.bytes(text);
    downstream.send(bytes, 0, bytes.length);
  }

  void everySecond() {
    long stalledMillis = loop.nowMillis() - progressAtMillis;
    boolean silent =
        isOnline()
            && speaksPsync
            && Math.min(client.idleMillis(), lagSeconds() * 1000) > settings.timeoutMillis();
    boolean stalled =
        downstream.unsentBytes() > 0
            && stalledMillis > settings.timeoutMillis()
            && state == State.SENDING;
    if (silent || stalled) {
      client.drop("the replica has passed repl-timeout");
    } else if (state == State.WAITING || (state == State.PREPARING && sync != null)) {
      send("\n");
    }
  }

  /** A replica that the backlog covers costs nothing, so no limit applies to it. */
  @Override
  public long owedBytes() {
    long behind = history.offset() - neededFrom();
    return behind > settings.backlogBytes() ? behind : 0;
  }

  @Override
  public void drained() {
    progressAtMillis = loop.nowMillis();
    if (sync != null) {
      sync.proceed();
    } else if (state == State.STREAMING && !replicas.isFlushing() && position < history.offset()) {
      replicas.flushSoon();
    }
  }

  @Override
  public void closed() {
    closed = true;
    if (sync != null) {
      sync.remove(this);
    }
    replicas.remove(this);
  }
}
