package dev.picket.store.engine;

import dev.picket.resp.server.Client;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Service;
import dev.picket.store.keyspace.Database;
import org.jspecify.annotations.Nullable;

/** What the store knows about one source of commands: a client, the master or the AOF. */
public final class Session implements Service.Attachment {
  private static final long MAX_NOTED_KEYS =
      Runtime.getRuntime().maxMemory() / 4 / KeyName.INTEREST_BYTES;

  final Engine engine;
  final Watches.Watcher watcher = new Watches.Watcher();
  private final @Nullable Client client;
  Database database;
  int prefetchesToSkip;
  long writtenUpTo;
  @Nullable Transaction transaction;
  @Nullable Suspension suspension;

  Session(Engine engine, @Nullable Client client) {
    this.engine = engine;
    this.client = client;
    this.database = engine.keyspace().database(0);
  }

  /** Null for the master and the AOF, whose commands are trusted. */
  public @Nullable Client client() {
    return client;
  }

  public void select(Database selected) {
    database = selected;
  }

  /** The replication offset after its last write, which is what WAIT waits for. */
  public long writtenUpTo() {
    return writtenUpTo;
  }

  /** The wait that the client is in, if any. */
  public @Nullable Suspension suspension() {
    return suspension;
  }

  /**
   * Refuses to watch or wait for more keys than all clients together have room for. That limit
   * would close the client too, but only after the command, which the heap may not survive.
   */
  void requireRoomFor(int keys) {
    if (keys > MAX_NOTED_KEYS && client != null) {
      // An EXEC that is already on its way must not run unguarded.
      client.kill();
      throw new CommandException("ERR too many keys: the heap has room for " + MAX_NOTED_KEYS);
    }
  }

  /** Drops the open transaction and the watched keys. */
  public void discardTransaction() {
    transaction = null;
    engine.watches.forget(watcher);
  }

  @Override
  public int database() {
    return database.index();
  }

  @Override
  public int queuedCommands() {
    return transaction == null ? -1 : transaction.queue.size();
  }

  @Override
  public String flags() {
    return (transaction == null ? "" : "x") + (watcher.touched ? "d" : "");
  }

  @Override
  public long heldBytes() {
    return watcher.bytes
        + (transaction == null ? 0 : transaction.bytes)
        + (suspension == null ? 0 : suspension.bytes);
  }

  @Override
  public void closed() {
    discardTransaction();
  }
}
