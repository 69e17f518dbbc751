package dev.picket.store.replication;

import dev.picket.resp.codec.ProtocolException;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.log.Level;
import dev.picket.resp.net.ByteLink;
import dev.picket.resp.server.Client;
import dev.picket.resp.text.Text;
import dev.picket.store.rdb.Dataset;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One connection to the master: the handshake, perhaps a snapshot, and then the stream. Once it is
 * closed nothing more is applied or acknowledged, even if it has been read.
 */
final class MasterLink implements ByteLink.Listener, Download.Listener {
  /** The steps, with ROLE's names for them. */
  enum Phase {
    CONNECTING("connecting"),
    HANDSHAKE("handshake"),
    SYNC("sync"),
    STREAM("connected");

    final String label;

    Phase(String label) {
      this.label = label;
    }
  }

  private final Replication replication;
  private final Follower follower;
  private final History history;
  private final MasterHandshake handshake;
  private final RespWriter out = new RespWriter();

  /** Input that cannot be used yet. The socket is not read meanwhile. */
  private final ArrayDeque<ByteBuffer> early = new ArrayDeque<>();

  private Phase phase = Phase.CONNECTING;
  private @Nullable ByteLink socket;
  private @Nullable Download download;
  private @Nullable Dataset loaded;
  private @Nullable MasterStream stream;
  private @Nullable Client client;
  private String snapshotId = "";
  private long snapshotOffset;
  private long heardAtMillis;
  private long listeningSinceMillis;
  private boolean closed;

  MasterLink(Replication replication, Follower follower) {
    this.replication = replication;
    this.follower = follower;
    this.history = replication.history;
    this.handshake = new MasterHandshake(replication);
  }

  Phase phase() {
    return phase;
  }

  @Nullable Download download() {
    return download;
  }

  long readOffset() {
    return stream == null ? history.offset() : stream.readOffset();
  }

  long silentMillis() {
    return replication.loop.nowMillis() - heardAtMillis;
  }

  @Override
  public void connected(ByteLink link) {
    socket = link;
    if (closed) {
      link.close();
    } else {
      phase = Phase.HANDSHAKE;
      heardAtMillis = replication.loop.nowMillis();
      send(handshake.greet(out));
    }
  }

  @Override
  public void received(ByteBuffer in) {
    heardAtMillis = replication.loop.nowMillis();
    replication.receivedBytes += in.remaining();
    if (client != null) {
      client.markActive();
    }
    if (early.isEmpty()) {
      consume(in);
    }
    if (in.hasRemaining() && !closed) {
      early.add(ByteBuffer.allocate(in.remaining()).put(in).flip());
      Objects.requireNonNull(socket).setReading(false);
    }
  }

  /** Goes on with whatever had to wait, if it now can. */
  void proceed() {
    if (loaded != null && mayChangeData() && !closed) {
      install(loaded);
    }
    while (!early.isEmpty() && !closed) {
      listeningSinceMillis = replication.loop.nowMillis();
      consume(early.element());
      if (early.element().hasRemaining()) {
        return;
      }
      early.remove();
    }
    if (socket != null && !closed) {
      socket.setReading(true);
    }
  }

  private boolean mayChangeData() {
    return !replication.server.pause().isActive() && !replication.engine.isLoading();
  }

  private void consume(ByteBuffer in) {
    try {
      while (in.hasRemaining() && !closed) {
        if (stream == null && download == null) {
          takeLine(handshake.nextLine(in));
        } else if (download != null && download.wantsInput() && mayChangeData()) {
          download.accept(in);
        } else if (stream != null && mayChangeData()) {
          apply(stream, in);
        } else {
          return;
        }
      }
    } catch (ProtocolException e) {
      closed(String.valueOf(e.getMessage()));
    }
  }

  private void takeLine(@Nullable String line) throws ProtocolException {
    if (line == null) {
      return;
    }
    if (handshake.isGreeting()) {
      handshake.answered(line);
      if (!handshake.isGreeting()) {
        send(handshake.psync(out, replication.handover.isInProgress()));
      }
    } else if (phase == Phase.HANDSHAKE) {
      takePsyncAnswer(line);
      handshake.logRefusals();
      replication.handover.accepted();
    } else {
      download = Download.start(line, replication, this);
      if (download == null) {
        throw handshake.unexpected("PSYNC", line);
      }
    }
  }

  private void takePsyncAnswer(String line) throws ProtocolException {
    String[] words = line.split(" ", -1);
    boolean namesId = words.length > 1 && History.isId(words[1]);
    long offset = words.length == 3 ? Text.parseLong(words[2]).orElse(-1) : -1;
    if (words[0].equals("+FULLRESYNC") && namesId && offset >= 0) {
      snapshotId = words[1];
      snapshotOffset = offset;
      phase = Phase.SYNC;
      replication.log.write(Level.NOTICE, "Starting a full sync from the master");
    } else if (words[0].equals("+CONTINUE") && history.isResumable()) {
      if (namesId && !words[1].equals(history.id())) {
        history.fork(words[1]);
        replication.replicas.disconnectAll();
      }
      beginStream("partial");
    } else {
      throw handshake.unexpected("PSYNC", line);
    }
  }

  @Override
  public void hasRoom() {
    if (download != null && endangersOldData()) {
      unreadable(
          "the heap cannot hold the master's data beside the old. Give this replica a larger heap, or restart it without its data");
    } else {
      proceed();
    }
  }

  /** Running out of heap ends the process, and the old data with it. */
  private boolean endangersOldData() {
    return replication.engine.keyspace().databases().stream()
            .anyMatch(database -> database.size() > 0)
        && replication.heapIsFull.getAsBoolean();
  }

  @Override
  public void loaded(Dataset data) {
    loaded = data;
    proceed();
  }

  @Override
  public void unreadable(String cause) {
    fail(cause, true);
  }

  private void install(Dataset data) {
    loaded = null;
    download = null;
    long database = History.streamDatabase(data.aux());
    if (database >= replication.engine.keyspace().databases().size()) {
      unreadable("the master uses database " + database + ", which is beyond `databases`");
      return;
    }
    replication.replicas.disconnectAll();
    history.adopt(snapshotId, snapshotOffset, (int) database);
    replication.persistence.replaceWith(data);
    beginStream("full");
  }

  private void beginStream(String kindOfSync) {
    phase = Phase.STREAM;
    listeningSinceMillis = replication.loop.nowMillis();
    stream = new MasterStream(replication);
    client = replication.server.clients().enlistMaster(Objects.requireNonNull(socket));
    client.attach(stream.session);
    acknowledge();
    follower.linked(kindOfSync);
  }

  private void apply(MasterStream commands, ByteBuffer in) {
    try {
      if (commands.apply(in)) {
        acknowledge();
      }
    } catch (ProtocolException e) {
      // Part of a transaction may have run, and the backlog would only bring the same again.
      replication.spoilHistory();
      fail(
          "cannot apply what the master sent after offset "
              + history.offset()
              + ": "
              + e.getMessage(),
          true);
    }
  }

  private void acknowledge() {
    send(out.array(3).bulk("REPLCONF").bulk("ACK").bulk(history.offset()));
  }

  private void send(RespWriter bytes) {
    if (!closed) {
      Objects.requireNonNull(socket).send(bytes);
    }
  }

  void everySecond() {
    long now = replication.loop.nowMillis();
    if (download != null && !download.wantsInput()) {
      listeningSinceMillis = now;
    }
    if (phase != Phase.CONNECTING
        && now - Math.max(heardAtMillis, listeningSinceMillis)
            > replication.settings.timeoutMillis()) {
      closed("nothing has come for repl-timeout");
    } else if (phase == Phase.STREAM) {
      acknowledge();
    } else if (download != null) {
      // The master may have sent everything, and must not take the loading for silence.
      send(out.raw(new byte[] {'\n'}));
    }
  }

  @Override
  public void closed(String cause) {
    fail(cause, false);
  }

  private void fail(String cause, boolean costly) {
    if (!closed) {
      close();
      follower.lost(cause, phase == Phase.STREAM, costly);
    }
  }

  void close() {
    closed = true;
    if (socket != null) {
      socket.close();
    }
    if (download != null) {
      download.cancel();
    }
    if (stream != null) {
      stream.close();
    }
  }
}
