package dev.picket.failover;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;

/** A Redis server, as far as replication, role changes and pauses go. */
final class ModelServer extends Host {
  /** What a restart brings back. */
  enum Disk {
    NOTHING,
    /** A snapshot from shortly before the crash, with its replication id and offset. */
    SNAPSHOT,
    /** Every write, but no replication id. */
    APPEND_LOG
  }

  private static final Reply OK = new Reply.Status("OK");

  private record State(Writes data, String id, long offset) {}

  private final Invariants invariants;
  Disk disk = Disk.APPEND_LOG;
  int priority = 100;
  long fullSyncMillis = 50;
  boolean ignoresFreeze;
  boolean deniesPause;
  int fullSyncs;

  /** Its INFO is as it was near the end of loading, before the snapshot's id was taken on. */
  boolean readsAsLoading;

  /** It belongs to another deployment, so no Picket may change it or say hello on it. */
  boolean isStranger;

  /** Its last full copy came from a stranger, directly or not. */
  boolean holdsStrangersData;

  /** A stranger has its address, so it cannot start. */
  boolean displaced;

  /** Whether it has been a master, or a sentinel has set out to make it one. */
  boolean wasEverChosen;

  Writes data = Writes.NONE;
  Address upstream;

  Address savedUpstream;
  private State snapshot;
  private String runId;
  private ModelStream stream;
  private long startedAt;
  private int keysLoaded;
  private Wire.End feed;
  private int dials;
  private boolean dialling;
  private boolean linkUp;
  private long linkDownAt;
  private long heardAt;
  private long pausedUntil;
  private final List<Runnable> blocked = new ArrayList<>();
  private final Map<ModelServer, Long> acknowledgedAt = new HashMap<>();

  ModelServer(World world, Invariants invariants, Address upstream) {
    super(world, "server", 6379);
    this.invariants = invariants;
    this.savedUpstream = upstream;
    this.wasEverChosen = upstream == null;
  }

  @Override
  boolean canStart() {
    return !displaced;
  }

  @Override
  void boot() {
    runId = newId();
    stream = new ModelStream(this::newId);
    upstream = savedUpstream;

    Writes before = data;
    if (disk == Disk.NOTHING || (disk == Disk.SNAPSHOT && snapshot == null)) {
      data = Writes.NONE;
    } else if (disk == Disk.SNAPSHOT) {
      data = snapshot.data();
      stream.restartAt(snapshot.id(), snapshot.offset());
      if (upstream == null) {
        stream.shift();
      }
    }
    keysLoaded = data.count;

    startedAt = world.now();
    linkDownAt = 0;
    pausedUntil = 0;
    blocked.clear();
    dropFeed();
    invariants.restarted(this, data.count < before.count);
    every(1_000, this::cron);
    connectUpstream();
  }

  private void cron() {
    if (world.chance(0.5)) {
      save();
    }
    if (linkUp) {
      acknowledge();
    } else {
      connectUpstream();
    }
    if (isMaster() && world.chance(0.1)) {
      propagate(14);
    }
  }

  void save() {
    snapshot = state();
  }

  boolean isMaster() {
    return upstream == null;
  }

  private State state() {
    return new State(data, stream.id, stream.offset);
  }

  List<String> ids() {
    return stream.ids();
  }

  boolean follows(ModelServer master) {
    return master.address.equals(upstream) && linkUp && stream.id.equals(master.stream.id);
  }

  /** A client's write, acknowledged at once if it is taken at all. */
  void write() {
    if (!isRunning() || !isMaster() || world.now() < pausedUntil) {
      return;
    }
    data = data.andOneMore();
    invariants.written(this);
    propagate(30);
  }

  private void propagate(int bytes) {
    stream.offset += bytes;
    forward();
  }

  private void forward() {
    State state = state();
    for (Wire.End end : ends) {
      if (end.replica) {
        end.transmit(() -> ((ModelServer) end.other.host).receive(state));
      }
    }
  }

  private void receive(State state) {
    if (linkUp) {
      heardAt = world.now();
      boolean news = state.data().count > data.count;
      data = state.data();
      stream.offset = state.offset();
      forward();
      if (news) {
        acknowledge();
      }
    }
  }

  private void acknowledge() {
    ModelServer master = (ModelServer) feed.other.host;
    Writes held = data;
    int ofLife = life();
    feed.transmit(
        () -> {
          master.acknowledgedAt.put(this, world.now());
          invariants.confirmed(master, this, ofLife, held);
        });
  }

  private void connectUpstream() {
    if (upstream == null || upstream.port() == 0 || dialling || feed != null) {
      return;
    }
    int dial = ++dials;
    dialling = true;
    Wire.dial(
        this,
        upstream,
        3_000,
        new Dialer.Listener() {
          @Override
          public void connected(Link link) {
            if (dial != dials) {
              link.close();
              return;
            }
            dialling = false;
            Wire.End end = (Wire.End) link;
            feed = end;
            State own = state();
            end.transmit(() -> ((ModelServer) end.other.host).synchronise(end.other, own));
          }

          @Override
          public void closed(String cause, boolean refused) {
            if (dial == dials) {
              dropFeed();
            }
          }
        });
  }

  private void synchronise(Wire.End end, State theirs) {
    if (!isMaster() && !linkUp) {
      end.close();
      return;
    }
    boolean partial = stream.canContinue(theirs.id(), theirs.offset());
    if (!partial) {
      stream.serveFullSync();
    }
    after(
        partial ? 0 : fullSyncMillis,
        () -> {
          State state = state();
          end.replica = true;
          end.transmit(() -> ((ModelServer) end.other.host).synchronised(this, state, partial));
        });
  }

  private void synchronised(ModelServer master, State state, boolean partial) {
    if (!partial) {
      world.note(this, "copies " + master + ": " + data.count + " -> " + state.data().count);
      fullSyncs++;
      holdsStrangersData = master.isStranger || master.holdsStrangersData;
      stream.restartAt(state.id(), state.offset());
      snapshot = state;
      dropReplicas();
    } else if (!state.id().equals(stream.id)) {
      stream.shiftTo(state.id());
      dropReplicas();
    }
    linkUp = true;

    master.acknowledgedAt.put(this, world.now());
    invariants.synchronised(master);
    receive(state);
  }

  private void dropFeed() {
    if (feed != null) {
      feed.close();
    }
    linkDownAt = linkUp && world.now() > startedAt ? world.now() : linkDownAt;
    feed = null;
    linkUp = false;
    dialling = false;
    dials++;
  }

  private void dropReplicas() {
    ends.stream()
        .filter(end -> end.isAccepted() && end.other.host instanceof ModelServer)
        .toList()
        .forEach(Wire.End::close);
  }

  private String newId() {
    return Long.toHexString(world.random.nextLong() | Long.MIN_VALUE);
  }

  @Override
  void serve(Wire.End client, List<String> command, Consumer<Reply> reply) {
    world.require(
        !isStranger || isHarmless(command),
        () -> client.other.host + " sent the stranger " + command);
    switch (command.get(0)) {
      case "PING" -> reply.accept(new Reply.Status("PONG"));
      case "INFO" -> {
        // One section does not show a restart.
        if (command.size() == 1) {
          invariants.read(this, client);
        }
        reply.accept(new Reply.Bulk(info()));
      }
      case "SUBSCRIBE" -> {
        client.subscribed = true;
        reply.accept(OK);
      }
      case "PUBLISH" -> publish(client, command, reply);
      case "SLAVEOF" -> {
        changeRole(client, command);
        reply.accept(OK);
      }
      case "CONFIG" -> {
        savedUpstream = upstream;
        reply.accept(OK);
      }
      case "CLIENT" -> reply.accept(client(client, command));
      default -> reply.accept(new Reply.Refusal("ERR unknown command"));
    }
  }

  private static boolean isHarmless(List<String> command) {
    return List.of("PING", "INFO", "SUBSCRIBE").contains(command.get(0))
        || command.contains("SETNAME");
  }

  /** Hands a published message to the subscribers. */
  void deliver(List<String> command) {
    Reply message = new Reply.Array(command.stream().<Reply>map(Reply.Bulk::new).toList());
    ends.stream().filter(end -> end.subscribed).forEach(end -> end.push(message));
  }

  private void publish(Wire.End client, List<String> command, Consumer<Reply> reply) {
    if (world.now() < pausedUntil) {
      blocked.add(() -> publish(client, command, reply));
    } else if (!client.isClosed()) {
      deliver(command);
      if (isMaster()) {
        propagate(100);
      }
      reply.accept(new Reply.Int(1));
    }
  }

  private void changeRole(Wire.End client, List<String> command) {
    Address next =
        command.get(1).equals("NO")
            ? null
            : new Address(command.get(1), Integer.parseInt(command.get(2)));
    boolean freeze = next != null && next.port() == 0;
    if (Objects.equals(next, upstream) || (freeze && ignoresFreeze && !isMaster())) {
      return;
    }
    world.note(this, "follows " + next + " by " + client.other.host + ", holding " + data.count);
    follow(next);
    invariants.roleChanged(this, client);
  }

  /** {@code REPLICAOF}, with null for no one. */
  void follow(Address next) {
    dropFeed();
    upstream = next;
    if (next == null) {
      wasEverChosen = true;
      stream.shift();
      linkDownAt = 0;
      dropReplicas();
    }
    connectUpstream();
  }

  /** Redis's own {@code FAILOVER}: the target catches up, and the two change places. */
  void handOverTo(ModelServer target) {
    target.receive(state());
    target.follow(null);
    follow(target.address);
  }

  private Reply client(Wire.End client, List<String> command) {
    switch (command.get(1)) {
      case "SETNAME" -> client.name = command.get(2);
      case "KILL" -> {
        boolean subscribers = command.get(3).equals("pubsub");
        for (Wire.End end : List.copyOf(ends)) {
          boolean ordinary = end.isAccepted() && !(end.other.host instanceof ModelServer);
          if (ordinary && !end.equals(client) && end.subscribed == subscribers) {
            end.close();
          }
        }
      }
      case "PAUSE" -> {
        if (deniesPause) {
          return new Reply.Refusal("NOPERM no pausing");
        }
        long millis = Long.parseLong(command.get(2));
        pausedUntil = Math.max(pausedUntil, world.now() + millis);
        after(millis, this::unblock);
      }
      default -> {
        pausedUntil = 0;
        after(0, this::unblock);
      }
    }
    return OK;
  }

  private void unblock() {
    List<Runnable> waiting = List.copyOf(blocked);
    blocked.clear();
    waiting.forEach(Runnable::run);
  }

  private String info() {
    StringBuilder text = new StringBuilder(512);
    field(text, "run_id", runId);
    field(text, "uptime_in_seconds", (world.now() - startedAt) / 1000);
    field(text, "loading", readsAsLoading ? 1 : 0);
    field(text, "aof_enabled", disk == Disk.APPEND_LOG ? 1 : 0);
    field(text, "aof_base_size", disk == Disk.APPEND_LOG && life() > 0 ? 89 : 0);
    field(text, "rdb_last_load_keys_loaded", keysLoaded);
    field(text, "role", isMaster() ? "master" : "slave");
    if (!isMaster()) {
      field(text, "master_host", upstream.host());
      field(text, "master_port", upstream.port());
      field(text, "master_link_status", linkUp ? "up" : "down");
      if (linkUp) {
        field(text, "master_last_io_seconds_ago", (world.now() - heardAt) / 1000);
      } else {
        long seconds = linkDownAt == 0 ? -1 : (world.now() - linkDownAt) / 1000;
        field(text, "master_link_down_since_seconds", seconds);
      }
      field(text, "slave_priority", priority);
    }
    int index = 0;
    for (Wire.End end : ends) {
      if (end.replica) {
        ModelServer replica = (ModelServer) end.other.host;
        long lag = (world.now() - acknowledgedAt.getOrDefault(replica, 0L)) / 1000;
        field(
            text,
            "slave" + index++,
            "ip=" + replica.address.host() + ",port=6379,state=online,lag=" + lag);
      }
    }
    field(text, "sync_full", stream.fullSyncsServed);
    field(text, "master_replid", stream.id);
    field(text, "master_replid2", readsAsLoading ? ModelStream.NO_ID : stream.previousId);
    field(text, "master_repl_offset", stream.offset);
    field(text, "second_repl_offset", readsAsLoading ? -1 : stream.secondOffset);
    if (data.count > 0) {
      field(text, "db0", "keys=" + data.count + ",expires=0");
    }
    return text.toString();
  }

  private static void field(StringBuilder text, String name, Object value) {
    text.append(name).append(':').append(value).append("\r\n");
  }
}
