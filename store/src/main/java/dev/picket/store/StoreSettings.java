package dev.picket.store;

import dev.picket.store.collection.CompactSettings;
import dev.picket.store.config.ProcessSettings;
import dev.picket.store.config.Setting;
import dev.picket.store.config.Settings;
import dev.picket.store.eviction.EvictionSettings;
import dev.picket.store.observe.ObserveSettings;
import dev.picket.store.persistence.PersistenceSettings;
import dev.picket.store.replication.ReplicationSettings;
import dev.picket.store.script.ScriptSettings;

/** Every setting of the store. Each part declares its own in a class that it is then given. */
public final class StoreSettings {
  final Settings all = new Settings();
  final ProcessSettings process = new ProcessSettings(all);
  final Setting<Integer> databases = all.integer("databases", 16, 1, 65_536).immutable();
  final Setting<Long> maxSparseHllBytes = all.bytes("hll-sparse-max-bytes", 3000);
  final CompactSettings compact = new CompactSettings(all);
  final EvictionSettings eviction = new EvictionSettings(all);
  final PersistenceSettings persistence = new PersistenceSettings(all);
  final ReplicationSettings replication = new ReplicationSettings(all, all.server());
  final ObserveSettings observe = new ObserveSettings(all);
  final ScriptSettings scripts = new ScriptSettings(all);

  StoreSettings() {
    all.complete();
  }
}
