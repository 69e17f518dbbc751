package dev.picket.store.engine;

import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Keyspace;
import java.util.function.Predicate;

/** Tells everyone who depends on a key what has happened to it. */
final class KeyChanges implements Keyspace.Observer {
  private final Engine engine;

  KeyChanges(Engine engine) {
    this.engine = engine;
  }

  @Override
  public void added(Database database, byte[] key) {
    engine.keyEvents().announce(KeyEvent.NEW, database, key);
  }

  @Override
  public void missed(Database database, byte[] key) {
    engine.keyEvents().announce(KeyEvent.KEYMISS, database, key);
  }

  @Override
  public void changed(Database database, byte[] key) {
    engine.noteChange();
    engine.watches.touch(database, key);
    engine.blocked().signal(database, key);
    engine.onlooker.changed(key);
  }

  @Override
  public void expired(Database database, byte[] key) {
    dropped(KeyEvent.EXPIRED, database, key);
  }

  @Override
  public void evicted(Database database, byte[] key) {
    dropped(KeyEvent.EVICTED, database, key);
    engine.feed().flush();
  }

  private void dropped(KeyEvent why, Database database, byte[] key) {
    engine.watches.touch(database, key);
    engine.feed().add(new Effect(database.index(), new byte[][] {Engine.DEL, key}, true));
    engine.onlooker.dropped(key);
    engine.keyEvents().announce(why, database, key);
  }

  @Override
  public void replaced(Database database, Predicate<byte[]> hadKey) {
    engine.noteChange();
    engine.watches.touchAll(database, key -> hadKey.test(key) || database.holds(key));
    engine.blocked().signalAll(database);
    engine.onlooker.replaced();
  }
}
