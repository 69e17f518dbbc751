package dev.picket.store.engine;

import dev.picket.store.keyspace.Database;
import org.jspecify.annotations.Nullable;

/** Carries what happens to keys to keyspace notifications, while those are on. */
public final class KeyEvents {
  /** Hears of each event as it happens. */
  public interface Listener {
    void happened(KeyEvent event, Database database, byte[] key);
  }

  private @Nullable Listener listener;

  KeyEvents() {}

  public void setListener(@Nullable Listener listener) {
    this.listener = listener;
  }

  public void announce(KeyEvent event, Database database, byte[] key) {
    if (listener != null) {
      listener.happened(event, database, key);
    }
  }

  /** Announces that elements were taken out, and then a deletion if they were the last. */
  void announceRemoval(KeyEvent event, Database database, byte[] key) {
    if (listener != null) {
      announce(event, database, key);
      if (!database.holds(key)) {
        announce(KeyEvent.DEL, database, key);
      }
    }
  }
}
