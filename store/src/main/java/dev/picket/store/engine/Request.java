package dev.picket.store.engine;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Arguments;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.text.Text;
import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Keyspace;
import dev.picket.store.keyspace.Value;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * One run of an {@link Action}, valid until that returns.
 *
 * <p>If it changes the data, its own words go to the replicas and the AOF, unless it has said with
 * {@link #propagateAs} what should go instead.
 */
public final class Request extends Arguments {
  private final Session session;
  private final Command command;
  private final RespWriter reply;
  private final @Nullable Call call;
  boolean propagated;
  boolean nested;
  boolean resumed;
  boolean scripted;

  Request(Session session, Command command, byte[][] words, RespWriter reply, @Nullable Call call) {
    super(words);
    this.session = session;
    this.command = command;
    this.reply = reply;
    this.call = call;
  }

  public Session session() {
    return session;
  }

  public Engine engine() {
    return session.engine;
  }

  public Keyspace keyspace() {
    return engine().keyspace();
  }

  /** The selected database. */
  public Database db() {
    return session.database;
  }

  public Command command() {
    return command;
  }

  public RespWriter reply() {
    return reply;
  }

  public RandomGenerator random() {
    return engine().random;
  }

  /** The client's call, unless the request comes from the master or the AOF. */
  public @Nullable Call call() {
    return call;
  }

  /** Propagates this command in place of the request. Each call adds one. */
  public void propagateAs(String name, byte[]... arguments) {
    byte[][] words = new byte[1 + arguments.length][];
    words[0] = Text.bytes(name);
    System.arraycopy(arguments, 0, words, 1, arguments.length);
    propagated = true;
    engine().feed().add(new Effect(db().index(), words, true));
  }

  /** Sends the request to the replicas, but not to the AOF, as suits a PUBLISH. */
  public void propagateToReplicas() {
    propagated = true;
    engine().feed().add(new Effect(db().index(), wordsToPropagate(), false));
  }

  byte[][] wordsToPropagate() {
    return engine().server().commands().unambiguous(command, words());
  }

  /**
   * Sets whether the lookups that follow count as hits and misses, as those of a read-only command
   * do. A write turns it on for the keys that it reads from.
   */
  public void countReads(boolean reads) {
    keyspace().countReads(reads);
  }

  /** Reports, for keyspace notifications, a change just made to a key of the selected database. */
  public void announce(KeyEvent event, byte[] key) {
    engine().keyEvents().announce(event, db(), key);
  }

  /** Reports that elements were taken out, and then the key's deletion if they were its last. */
  public void announceRemoval(KeyEvent event, byte[] key) {
    engine().keyEvents().announceRemoval(event, db(), key);
  }

  /** Puts a computed collection in place of a key, which an empty one deletes, and reports it. */
  public void storeResult(KeyEvent event, byte[] key, Value result) {
    if (!result.isEmpty()) {
      db().put(key, result);
      announce(event, key);
    } else if (db().remove(key)) {
      announce(KeyEvent.DEL, key);
    }
  }

  /** False within a transaction or a script. */
  public boolean isOutermost() {
    return !nested || resumed;
  }

  /** Whether it has waited, and now runs for the second time. */
  public boolean isResumed() {
    return resumed;
  }

  /** Whether a script has called it. */
  public boolean isScripted() {
    return scripted;
  }

  /** False within a transaction or a replay, where a command answers as if its time were up. */
  public boolean mayBlock() {
    return call != null && !nested;
  }

  /**
   * Leaves the client waiting. Only if {@link #mayBlock}.
   *
   * @param timeoutMillis 0 for no limit
   * @param onTimeout writes the reply for a time-out or a CLIENT UNBLOCK
   * @param onEnd runs once, when the wait ends in whatever way
   */
  public Suspension suspend(long timeoutMillis, Consumer<RespWriter> onTimeout, Runnable onEnd) {
    return new Suspension(session, Objects.requireNonNull(call), timeoutMillis, onTimeout, onEnd);
  }

  /**
   * Waits until one of the keys holds a value of the type, and then runs {@code serve} with that
   * key and a fresh request of the same words. Clients are served in the order in which they came.
   * A time-out gives a null array. Only if {@link #mayBlock}.
   */
  public void block(
      List<byte[]> keys,
      Class<? extends Value> type,
      long timeoutMillis,
      BiConsumer<Request, byte[]> serve) {
    engine().blocked().add(this, keys, type, timeoutMillis, serve);
  }
}
