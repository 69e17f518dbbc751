package dev.picket.store.engine;

import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Expiring;
import dev.picket.store.keyspace.Keyspace;
import java.util.List;

/** Deletes expired keys that nobody looks up, in turns short enough that clients do not notice. */
final class ExpiryCycle {
  private static final long PERIOD_MILLIS = 100;
  private static final long TURN_NANOS = 1_000_000;

  private final Engine engine;
  private int nextDatabase;

  ExpiryCycle(Engine engine) {
    this.engine = engine;
  }

  void run() {
    boolean behind = false;
    try {
      behind = engine.activeExpiry && engine.deletesExpiredKeys() && !expireDue();
    } finally {
      engine.server().loop().after(behind ? 1 : PERIOD_MILLIS, this::run);
    }
  }

  /** Returns false if its time ran out first. */
  private boolean expireDue() {
    long start = System.nanoTime();
    Keyspace keyspace = engine.keyspace();
    keyspace.advanceClock();
    keyspace.beginCommand(Expiring.DELETE, false);
    List<Database> databases = keyspace.databases();
    for (int i = 0; i < databases.size(); i++) {
      Database database = databases.get(nextDatabase);
      nextDatabase = (nextDatabase + 1) % databases.size();
      while (database.expireOne()) {
        engine.feed().flush();
        if (System.nanoTime() - start > TURN_NANOS) {
          return false;
        }
      }
    }
    return true;
  }
}
