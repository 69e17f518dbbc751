package dev.picket.sentinel.state;

import static dev.picket.sentinel.config.Directives.CONFIG_EPOCH;
import static dev.picket.sentinel.config.Directives.CURRENT_EPOCH;
import static dev.picket.sentinel.config.Directives.KNOWN_REPLICA;
import static dev.picket.sentinel.config.Directives.KNOWN_SENTINEL;
import static dev.picket.sentinel.config.Directives.LEADER_EPOCH;
import static dev.picket.sentinel.config.Directives.MONITOR;
import static dev.picket.sentinel.config.Directives.MONITORED_AT_EPOCH;
import static dev.picket.sentinel.config.Directives.MY_ID;
import static dev.picket.sentinel.config.Directives.RENAME_COMMAND;

import dev.picket.failover.SavedMaster;
import dev.picket.monitor.HostNames;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.SentinelSettings;
import dev.picket.monitor.Timings;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.link.Address;
import dev.picket.resp.net.SystemResolver;
import dev.picket.sentinel.config.Option;
import dev.picket.sentinel.config.Scripts;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * What the {@code sentinel} lines hold, and the way to and from those lines.
 *
 * @param myId empty until one has been generated
 */
public record SavedState(
    String myId, long currentEpoch, SentinelSettings settings, List<SavedMaster> masters) {
  private static final SentinelSettings SENTINEL_DEFAULTS = new SentinelSettings();

  public static SavedState from(Settings settings) throws ConfigException {
    SentinelSettings own = new SentinelSettings();
    own.listeningPort = settings.peerPort();
    own.requirePass = settings.text("requirepass");
    for (Option<SentinelSettings> option : Option.OF_SENTINEL) {
      settings.find(option.directive()).ifPresent(found -> option.set(own, found.value()));
    }
    Map<String, List<Statement>> byMaster = new HashMap<>();
    for (Statement statement : settings.all()) {
      String master = statement.master();
      if (master != null) {
        byMaster.computeIfAbsent(master, unused -> new ArrayList<>()).add(statement);
      }
    }
    List<SavedMaster> masters = new ArrayList<>();
    long currentEpoch = settings.epoch(CURRENT_EPOCH);
    for (Statement monitor : settings.all(MONITOR)) {
      SavedMaster master =
          master(monitor, byMaster.getOrDefault(monitor.arg(0), List.of()), settings);
      masters.add(master);
      currentEpoch = Math.max(currentEpoch, Math.max(master.configEpoch(), master.leaderEpoch()));
    }
    return new SavedState(settings.text(MY_ID), currentEpoch, own, masters);
  }

  public SavedState withIdIfNone(String id) {
    return myId.isEmpty() ? new SavedState(id, currentEpoch, settings, masters) : this;
  }

  private static SavedMaster master(Statement monitor, List<Statement> lines, Settings settings)
      throws ConfigException {
    String name = monitor.arg(0);
    MasterSettings options = new MasterSettings(Math.toIntExact(monitor.number()), new Timings());
    for (Option<MasterSettings> option : Option.OF_MASTER) {
      Statement found = settings.find(option.directive(), name).orElse(null);
      if (found != null) {
        Optional<String> problem = Scripts.problem(option, found.value(), settings.dir());
        if (problem.isPresent()) {
          throw found.error(problem.get() + ".");
        }
        option.set(options, found.value());
      }
    }
    Address address = address(monitor, settings);
    List<Address> replicas = new ArrayList<>();
    Map<String, Address> peers = new LinkedHashMap<>();
    for (Statement line : lines) {
      if (line.is(RENAME_COMMAND)) {
        options.renamedCommands.put(line.arg(1), line.arg(2));
      } else if (line.is(KNOWN_REPLICA)) {
        replicas.add(address(line, settings));
      } else if (line.is(KNOWN_SENTINEL) && line.args().size() > 3) {
        peers.put(line.arg(3), address(line, settings));
      }
    }
    return new SavedMaster(
        name,
        address,
        options,
        settings.epoch(CONFIG_EPOCH, name),
        settings.epoch(LEADER_EPOCH, name),
        settings.epoch(MONITORED_AT_EPOCH, name),
        replicas,
        peers,
        MemoryLines.read(lines));
  }

  private static Address address(Statement statement, Settings settings) throws ConfigException {
    String host = statement.arg(1);
    if (SystemResolver.parse(host).isEmpty()) {
      if (!HostNames.isPlausible(host)) {
        throw statement.error("Can't resolve instance hostname. It is no address and no name.");
      }
      if (!settings.isOn("sentinel resolve-hostnames")) {
        throw statement.error(
            "Can't resolve instance hostname. Names need 'sentinel resolve-hostnames yes'.");
      }
    }
    return new Address(host, Integer.parseInt(statement.arg(2)));
  }

  /** Says all of it, as it is now. The result shares nothing with the live settings. */
  public List<Wanted> statements(MasterLines ofMasters) {
    List<Wanted> all = new ArrayList<>();
    all.add(Wanted.always(Statement.of(MY_ID, myId)));
    all.add(Wanted.always(Statement.of(CURRENT_EPOCH, currentEpoch)));
    for (Option<SentinelSettings> option : Option.OF_SENTINEL) {
      // Without it, a file that holds a name would not load.
      boolean forced = option.name().equals("resolve-hostnames") && holdsHostNames();
      String value = forced ? "yes" : option.get(settings);
      boolean isDefault = value.equals(option.get(SENTINEL_DEFAULTS));
      all.add(new Wanted(Statement.of(option.directive(), value), isDefault, false));
    }
    ofMasters.describe(masters, all);
    return all;
  }

  private boolean holdsHostNames() {
    Set<String> hosts = new HashSet<>();
    for (SavedMaster master : masters) {
      hosts.add(master.address().host());
      master.replicas().forEach(replica -> hosts.add(replica.host()));
      master.peers().values().forEach(peer -> hosts.add(peer.host()));
    }
    return hosts.stream().anyMatch(host -> SystemResolver.parse(host).isEmpty());
  }
}
