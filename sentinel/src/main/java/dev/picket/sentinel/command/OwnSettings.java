package dev.picket.sentinel.command;

import dev.picket.monitor.SentinelSettings;
import dev.picket.monitor.Timings;
import dev.picket.resp.log.Threshold;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Glob;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.Option;
import dev.picket.sentinel.config.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;

/** {@code SENTINEL CONFIG} and {@code SENTINEL DEBUG}: the settings that are about no master. */
final class OwnSettings {
  private static final List<Option<Timings>> TIMERS =
      List.of(
          timer("INFO-PERIOD", t -> t.infoPeriod, (t, n) -> t.infoPeriod = n),
          timer("PING-PERIOD", t -> t.pingPeriod, (t, n) -> t.pingPeriod = n),
          timer("ASK-PERIOD", t -> t.askPeriod, (t, n) -> t.askPeriod = n),
          timer("PUBLISH-PERIOD", t -> t.publishPeriod, (t, n) -> t.publishPeriod = n),
          timer("DEFAULT-DOWN-AFTER", t -> t.defaultDownAfter, (t, n) -> t.defaultDownAfter = n),
          timer(
              "DEFAULT-FAILOVER-TIMEOUT",
              t -> t.defaultFailoverTimeout,
              (t, n) -> t.defaultFailoverTimeout = n),
          timer("TILT-TRIGGER", t -> t.tiltTrigger, (t, n) -> t.tiltTrigger = n),
          timer("TILT-PERIOD", t -> t.tiltPeriod, (t, n) -> t.tiltPeriod = n),
          timer(
              "SLAVE-RECONF-TIMEOUT",
              t -> t.replicaReconfTimeout,
              (t, n) -> t.replicaReconfTimeout = n),
          timer(
              "MIN-LINK-RECONNECT-PERIOD",
              t -> t.minLinkReconnectPeriod,
              (t, n) -> t.minLinkReconnectPeriod = n),
          timer("ELECTION-TIMEOUT", t -> t.electionTimeout, (t, n) -> t.electionTimeout = n),
          timer("SCRIPT-MAX-RUNTIME", t -> t.scriptMaxRuntime, (t, n) -> t.scriptMaxRuntime = n),
          timer("SCRIPT-RETRY-DELAY", t -> t.scriptRetryDelay, (t, n) -> t.scriptRetryDelay = n));

  private final Services services;
  private final List<Option<SentinelSettings>> options = new ArrayList<>(Option.OF_SENTINEL);

  OwnSettings(Services services) {
    this.services = services;
    options.add(
        new Option<>(
            "loglevel",
            Directives.get("loglevel").values().get(0),
            unused -> services.log().threshold().configName(),
            (unused, word) -> services.log().setThreshold(Threshold.parse(word).orElseThrow())));
  }

  private static Option<Timings> timer(
      String name, Function<Timings, Object> getter, ObjLongConsumer<Timings> setter) {
    return new Option<>(name, Value.MILLIS, getter, (t, n) -> setter.accept(t, Long.parseLong(n)));
  }

  private static <T> Optional<Option<T>> find(List<Option<T>> among, String name) {
    return among.stream().filter(option -> option.name().equalsIgnoreCase(name)).findAny();
  }

  void config(Call call) {
    String action = Text.lower(call.text(2));
    List<String> words = call.texts(3);
    if (action.equals("get") && !words.isEmpty()) {
      call.reply().bulkMap(get(words));
    } else if (action.equals("set") && words.size() >= 2) {
      set(words);
      services.saveAndConfirm(call.defer());
    } else {
      throw new CommandException(
          "ERR Only SENTINEL CONFIG GET <option> / SET <option> <value> are supported.");
    }
  }

  private Map<String, String> get(List<String> patterns) {
    Map<String, String> found = new LinkedHashMap<>();
    for (String pattern : patterns) {
      for (Option<SentinelSettings> option : options) {
        if (Glob.matchesIgnoringCase(pattern, option.name())) {
          found.put(option.name(), option.get(services.context().settings()));
        }
      }
    }
    return found;
  }

  /** Applies all the pairs or none. */
  private void set(List<String> words) {
    Map<Option<SentinelSettings>, String> changes = new LinkedHashMap<>();
    for (int i = 0; i < words.size(); i += 2) {
      String name = words.get(i);
      Option<SentinelSettings> option = find(options, name).orElse(null);
      if (option == null || changes.containsKey(option)) {
        String fault = option == null ? "Invalid" : "Duplicate";
        throw new CommandException(
            "ERR " + fault + " argument '" + name + "' to SENTINEL CONFIG SET");
      }
      if (i + 1 == words.size()) {
        throw new CommandException("ERR Missing argument '" + name + "' value");
      }
      String word = words.get(i + 1);
      String invalid = "ERR Invalid value '" + word + "' to SENTINEL CONFIG SET '" + name + "'";
      changes.put(
          option,
          option.value().readStrictly(word).orElseThrow(() -> new CommandException(invalid)));
    }
    changes.forEach((option, value) -> option.set(services.context().settings(), value));
    if (changes.keySet().stream().anyMatch(option -> option.name().startsWith("sentinel-"))) {
      services.monitor().reconnectPeers();
    }
  }

  void debug(Call call) {
    Timings timings = services.context().timings();
    List<String> words = call.texts(2);
    if (words.isEmpty()) {
      call.reply().map(TIMERS.size());
      TIMERS.forEach(timer -> call.reply().bulk(timer.name()).bulk(timer.get(timings)));
      return;
    }
    for (int i = 0; i < words.size(); i += 2) {
      String name = words.get(i);
      Optional<Option<Timings>> timer = find(TIMERS, name);
      if (timer.isEmpty() || i + 1 == words.size()) {
        throw Errors.unknownOption("DEBUG", name);
      }
      String word = words.get(i + 1);
      Optional<String> value = timer.get().value().readStrictly(word);
      timer
          .get()
          .set(timings, value.orElseThrow(() -> Errors.invalidArgument("DEBUG", name, word)));
    }
    call.reply().ok();
  }
}
