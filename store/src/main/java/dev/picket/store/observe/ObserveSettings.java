package dev.picket.store.observe;

import dev.picket.store.config.Setting;
import dev.picket.store.config.Settings;

/** The settings of the slow log, of keyspace notifications and of tracking. */
public final class ObserveSettings {
  final Setting<Long> slowMicros;
  final Setting<Long> slowLogLength;
  final Setting<EventClasses> events;
  final Setting<Long> trackedKeys;
  final Settings all;

  public ObserveSettings(Settings all) {
    this.all = all;
    slowMicros = all.number("slowlog-log-slower-than", 10_000, -1);
    slowLogLength = all.number("slowlog-max-len", 128, 0);
    trackedKeys = all.number("tracking-table-max-keys", 1_000_000, 0);
    events =
        all.custom(
            "notify-keyspace-events",
            new EventClasses(""),
            EventClasses::parse,
            EventClasses::text);
  }
}
