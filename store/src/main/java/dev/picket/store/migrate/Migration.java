package dev.picket.store.migrate;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.Database;
import dev.picket.store.rdb.Payload;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One MIGRATE. As in Redis it holds up the whole server, which is what keeps its keys from changing
 * and lets it run in a transaction. A key is deleted only once the target has confirmed it.
 */
public final class Migration {
  private static final long DEFAULT_TIMEOUT_MILLIS = 1000;

  /** So few that their replies fit into the socket's buffer while the rest is being written. */
  private static final int BATCH_KEYS = 64;

  private static final int BATCH_BYTES = 1 << 20;

  private final Request request;
  private final MigrateOptions options;
  private final long timeoutMillis;
  private final long database;
  private final RespWriter out = new RespWriter();
  private String step = "connecting to the client";
  private @Nullable String error;

  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  private record Parcel(byte[] key, Object value, long ttlMillis) {}

  private Migration(Request request) {
    this.request = request;
    this.options = MigrateOptions.parse(request.words());
    long timeout = request.integer(5);
    this.timeoutMillis = timeout > 0 ? timeout : DEFAULT_TIMEOUT_MILLIS;
    this.database = request.integer(4);
  }

  public static Command command() {
    return Action.command("migrate", -6, request -> new Migration(request).run())
        .flags(Flag.WRITE)
        .in(Category.KEYSPACE, Category.DANGEROUS)
        .keys(
            new KeySpec.Variable(
                new KeySpec.Range(3, 3, 1, KeyUse.TAKE), KeyUse.TAKE, MigrateOptions::findKeys),
            // This stands for those after KEYS, which the first finds too.
            new KeySpec.Variable(null, KeyUse.TAKE, (words, found) -> {}))
        .withTips("nondeterministic_output")
        .help(
            "<host> <port> <key>|\"\" <database> <milliseconds> [COPY] [REPLACE]"
                + " [AUTH <password> | AUTH2 <user> <password>] [KEYS <key> ...]",
            "Move keys to another server.");
  }

  private void run() {
    List<Parcel> parcels = existing();
    if (parcels.isEmpty()) {
      request.reply().status("NOKEY");
      return;
    }
    try (Target target = new Target(timeoutMillis)) {
      target.connect(request.text(1), Text.parseLong(request.arg(2)).orElse(0));
      greet(target);
      if (error == null) {
        deliver(target, parcels);
      }
    } catch (IOException e) {
      error = Objects.requireNonNullElse(error, "IOERR error or timeout " + step);
    }
    if (error != null) {
      throw new CommandException(error);
    }
    request.reply().ok();
  }

  private List<Parcel> existing() {
    request.countReads(true);
    List<Parcel> parcels = new ArrayList<>();
    for (byte[] key : options.keys()) {
      Object value = request.db().find(key);
      if (value != null) {
        long atMillis = request.db().expiresAtMillis(key);
        long ttl =
            atMillis == Database.NEVER ? 0 : Math.max(1, atMillis - request.keyspace().nowMillis());
        parcels.add(new Parcel(key, value, ttl));
      }
    }
    return parcels;
  }

  /** No key leaves before this is answered, or it could land in the wrong database. */
  private void greet(Target target) throws IOException {
    boolean logsIn = !options.login().isEmpty();
    if (logsIn) {
      options.login().forEach(out.array(1 + options.login().size()).bulk("AUTH")::bulk);
    }
    out.array(2).bulk("SELECT").bulk(database);
    send(target);
    if (!logsIn || confirms(target)) {
      confirms(target);
    }
  }

  private void deliver(Target target, List<Parcel> parcels) throws IOException {
    List<byte[]> batch = new ArrayList<>();
    for (int i = 0; i < parcels.size(); i++) {
      Parcel parcel = parcels.get(i);
      out.array(options.replace() ? 5 : 4).bulk("RESTORE").bulk(parcel.key).bulk(parcel.ttlMillis);
      out.bulk(Payload.of(parcel.value, true));
      if (options.replace()) {
        out.bulk("REPLACE");
      }
      batch.add(parcel.key);
      if (batch.size() == BATCH_KEYS || out.size() >= BATCH_BYTES || i == parcels.size() - 1) {
        send(target);
        deleteConfirmed(target, batch);
        batch.clear();
      }
    }
  }

  private void deleteConfirmed(Target target, List<byte[]> keys) throws IOException {
    for (byte[] key : keys) {
      if (confirms(target) && !options.copy() && request.db().remove(key)) {
        request.propagateAs("DEL", key);
        request.announce(KeyEvent.DEL, key);
      }
    }
  }

  private void send(Target target) throws IOException {
    step = "writing to target instance";
    target.send(out);
    step = "reading to target instance";
  }

  /** Reads a reply. The first error is the one that the client gets. */
  private boolean confirms(Target target) throws IOException {
    Optional<String> refusal = target.nextError();
    if (error == null && refusal.isPresent()) {
      error = "ERR Target instance replied with error: " + refusal.get();
    }
    return refusal.isEmpty();
  }
}
