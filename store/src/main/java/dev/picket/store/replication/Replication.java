package dev.picket.store.replication;

import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.Server;
import dev.picket.store.engine.Effect;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Suspension;
import dev.picket.store.persistence.Persistence;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * The server's role, the changes of it, and the parts that serve each side. It belongs to the loop.
 */
public final class Replication {
  private static final long TICK_MILLIS = 100;
  private static final int TICKS_PER_SECOND = 10;

  final Engine engine;
  final Server server;
  final VertxLoop loop;
  final Log log;
  final Persistence persistence;
  final ReplicationSettings settings;
  final Supplier<Path> dir;
  final History history = new History();
  final Replicas replicas;
  final Acknowledgements acknowledgements;
  final Follower follower;
  final Handover handover;
  final ReplicaWaits waits;

  /** Set while a command from the master runs. */
  boolean replaying;

  BooleanSupplier heapIsFull = () -> false;
  long receivedBytes;
  private long ticks;

  /** Adds its commands and INFO fields. It begins to work when the data has been loaded. */
  public Replication(
      Engine engine, Persistence persistence, ReplicationSettings settings, Supplier<Path> dir) {
    this.engine = engine;
    this.server = engine.server();
    this.loop = server.loop();
    this.log = server.log();
    this.persistence = persistence;
    this.settings = settings;
    this.dir = dir;
    replicas = new Replicas(this);
    acknowledgements = new Acknowledgements(this);
    follower = new Follower(this);
    handover = new Handover(this);
    waits = new ReplicaWaits(this);

    engine.setReplica(settings.master.get().isPresent());
    engine.feed().subscribe((sequence, effects) -> propagate(replicated(effects)));
    engine.gate().addAdmission(this::admit);
    acknowledgements.require(settings.minToAck.get());
    settings.minToAck.onCommit(() -> acknowledgements.require(settings.minToAck.get()));
    // The writes just before a pause need their request for acknowledgements while the offset may
    // move.
    server.pause().observe(acknowledgements::closeBatch, () -> loop.execute(this::proceed));
    persistence.snapshots().describeWith(history::snapshotFields);
    persistence.onLoaded(this::start);
    new ReplicationCommands(this).all().forEach(server.commands()::add);
    new ReplicationInfo(this).addTo(engine.info());
  }

  private void start(Map<String, String> snapshotFields) {
    if (history.restore(snapshotFields, engine.keyspace().databases().size()) && !isReplica()) {
      // Replicas may have more under that id than the snapshot has.
      history.fork(history.newId());
    }
    markOffset();
    replicas.start();
    follower.redirect();
    loop.after(TICK_MILLIS, this::tick);
  }

  private void tick() {
    loop.after(TICK_MILLIS, this::tick);
    proceed();
    replicas.startFullSyncIfDue();
    acknowledgements.checkOverdue();
    handover.review();
    if (++ticks % TICKS_PER_SECOND == 0) {
      replicas.everySecond();
      MasterLink link = follower.link();
      if (link != null) {
        link.everySecond();
      }
    }
  }

  private void proceed() {
    MasterLink link = follower.link();
    if (link != null) {
      link.proceed();
    }
  }

  boolean isReplica() {
    return engine.isReplica();
  }

  /** A write that no replica will ever get must not be confirmed under min-replicas-to-ack. */
  boolean isReadOnly() {
    return settings.readOnly.get() || acknowledgements.isRequired();
  }

  private void admit(Command command) {
    boolean writes = command.has(Flag.WRITE);
    if (!isReplica()) {
      if (writes
          && (acknowledgements.isOverdue()
              || (settings.needsGoodReplicas() && replicas.good() < settings.minToWrite.get()))) {
        throw new CommandException("NOREPLICAS Not enough good replicas to write.");
      }
    } else if (writes && isReadOnly()) {
      throw new CommandException("READONLY You can't write against a read only replica.");
    } else if (!settings.serveStaleData.get() && !follower.isUp() && !command.has(Flag.STALE)) {
      throw new CommandException(
          "MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'.");
    }
  }

  private static List<Effect> replicated(List<Effect> effects) {
    for (int i = 0; i < effects.size(); i++) {
      if (!effects.get(i).replicated()) {
        return effects.stream().filter(Effect::replicated).toList();
      }
    }
    return effects;
  }

  private void propagate(List<Effect> effects) {
    boolean write = false;
    for (int i = 0; i < effects.size(); i++) {
      write |= effects.get(i).stored() && !engine.isLoading();
    }
    if (!isReplica()) {
      if (!engine.isLoading()) {
        record(effects);
        markOffset();
      }
      acknowledgements.fed(write);
      if (history.hasBacklog() || acknowledgements.isRequired()) {
        replicas.flushSoon();
      }
    } else if (write && !replaying && isReadOnly() && engine.isInCommand()) {
      // A transaction has both written and demoted this server, so the stream lacks that write.
      spoilHistory();
    }
  }

  /** What WAIT waits for after a write, even one that finds its work done by a former master. */
  private void markOffset() {
    engine.feed().setStreamOffset(history.offset());
  }

  private void record(List<Effect> effects) {
    try {
      history.write(effects);
    } catch (ArithmeticException overTwoGigabytes) {
      log.write(Level.WARNING, "A command's effects are over 2 GB, so replicas need a full sync");
      history.startAfresh();
      replicas.disconnectAll();
    }
  }

  /** Sees to it that nobody takes this server's data for what its id and offset say. */
  void spoilHistory() {
    history.spoil();
    replicas.disconnectAll();
  }

  /** Makes this server a replica of that master. Its data and its history stay for now. */
  void follow(Address master) {
    boolean wasMaster = !isReplica();
    settings.master.set(Optional.of(master));
    engine.setReplica(true);
    follower.redirect();
    if (wasMaster) {
      acknowledgements.demoted();
    }
    for (Client client : server.clients().all()) {
      Suspension suspension = engine.session(client).suspension();
      if (suspension != null) {
        suspension.fail(
            "UNBLOCKED force unblock from blocking operation, instance state changed (master -> replica?)");
        client.closeAfterReplies();
      }
    }
    log.write(Level.NOTICE, "Now a replica of " + master + ", at offset " + history.offset());
  }

  /** Makes this server a master, unless it is one. */
  void lead() {
    if (isReplica()) {
      settings.master.set(Optional.empty());
      engine.setReplica(false);
      follower.redirect();
      history.fork(history.newId());
      markOffset();
      replicas.disconnectAll();
      acknowledgements.promoted();
      log.write(
          Level.NOTICE,
          "Now a master, from offset " + history.offset() + " on with id " + history.id());
    }
  }

  /**
   * Runs {@code then}, later, once the replicas have all that was written so far or the time is up.
   */
  public void awaitReplicas(long timeoutMillis, Runnable then) {
    waits.awaitAll(timeoutMillis, then);
  }

  /** Has a full sync given up when this is true, before the heap runs out. */
  public void watchHeap(BooleanSupplier isFull) {
    heapIsFull = isFull;
  }

  public void resetStats() {
    replicas.fullSyncs = 0;
    replicas.partialSyncs = 0;
    replicas.refusedPartialSyncs = 0;
    receivedBytes = 0;
  }
}
