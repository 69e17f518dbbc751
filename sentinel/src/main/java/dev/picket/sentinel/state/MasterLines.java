package dev.picket.sentinel.state;

import static dev.picket.sentinel.config.Directives.CONFIG_EPOCH;
import static dev.picket.sentinel.config.Directives.KNOWN_REPLICA;
import static dev.picket.sentinel.config.Directives.KNOWN_SENTINEL;
import static dev.picket.sentinel.config.Directives.LEADER_EPOCH;
import static dev.picket.sentinel.config.Directives.MONITOR;
import static dev.picket.sentinel.config.Directives.MONITORED_AT_EPOCH;
import static dev.picket.sentinel.config.Directives.RENAME_COMMAND;

import dev.picket.failover.SavedMaster;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Timings;
import dev.picket.resp.link.Address;
import dev.picket.sentinel.config.Option;
import dev.picket.sentinel.config.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The statements of each master. Of hundreds only a few change between two saves, and a failover
 * waits for the save, so those of the others are used again.
 */
public final class MasterLines {
  private static final MasterSettings MASTER_DEFAULTS = new MasterSettings(1, new Timings());

  /** The master's settings change in place, so their values are kept beside it. */
  private record Known(SavedMaster master, List<Object> settings, List<Wanted> lines) {}

  private Map<String, Known> byName = Map.of();

  void describe(List<SavedMaster> masters, List<Wanted> all) {
    Map<String, Known> next = new HashMap<>(2 * masters.size());
    for (SavedMaster master : masters) {
      List<Object> settings = valuesOf(master.settings());
      Known known = byName.get(master.name());
      if (known == null || !known.master().equals(master) || !known.settings().equals(settings)) {
        known = new Known(master, settings, new ArrayList<>());
        describe(master, known.lines());
      }
      next.put(master.name(), known);
      all.addAll(known.lines());
    }
    byName = next;
  }

  private static List<Object> valuesOf(MasterSettings settings) {
    List<Object> values = new ArrayList<>(Option.OF_MASTER.size() + 2);
    values.add(settings.quorum);
    values.add(Map.copyOf(settings.renamedCommands));
    for (Option<MasterSettings> option : Option.OF_MASTER) {
      values.add(option.get(settings));
    }
    return values;
  }

  private static void describe(SavedMaster master, List<Wanted> all) {
    String name = master.name();
    MasterSettings options = master.settings();
    Address address = master.address();
    all.add(
        Wanted.always(Statement.of(MONITOR, name, address.host(), address.port(), options.quorum)));
    for (Option<MasterSettings> option : Option.OF_MASTER) {
      String value = option.get(options);
      boolean isDefault = value.equals(option.get(MASTER_DEFAULTS));
      all.add(new Wanted(Statement.of(option.directive(), name, value), isDefault, false));
    }
    options.renamedCommands.forEach(
        (from, to) -> all.add(Wanted.always(Statement.of(RENAME_COMMAND, name, from, to))));
    all.add(Wanted.always(Statement.of(CONFIG_EPOCH, name, master.configEpoch())));
    all.add(Wanted.always(Statement.of(LEADER_EPOCH, name, master.leaderEpoch())));
    if (master.monitoredAtEpoch() != 0) {
      all.add(Wanted.always(Statement.of(MONITORED_AT_EPOCH, name, master.monitoredAtEpoch())));
    }
    MemoryLines.describe(name, master.memory(), all);
    for (Address replica : master.replicas()) {
      all.add(Wanted.always(Statement.of(KNOWN_REPLICA, name, replica.host(), replica.port())));
    }
    master
        .peers()
        .forEach(
            (id, peer) ->
                all.add(
                    Wanted.always(
                        Statement.of(KNOWN_SENTINEL, name, peer.host(), peer.port(), id))));
  }
}
