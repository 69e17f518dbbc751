package dev.picket.sentinel.config;

import static dev.picket.sentinel.config.Directive.Trait.BOOKKEEPING;
import static dev.picket.sentinel.config.Directive.Trait.EPOCH;
import static dev.picket.sentinel.config.Directive.Trait.LEARNED;
import static dev.picket.sentinel.config.Directive.Trait.NO_EFFECT;
import static dev.picket.sentinel.config.Directive.Trait.OF_MASTER;
import static dev.picket.sentinel.config.Directive.Trait.OPEN_ENDED;
import static dev.picket.sentinel.config.Directive.Trait.PICKET_ONLY;
import static dev.picket.sentinel.config.Directive.Trait.SAVED;
import static dev.picket.sentinel.config.Directive.Trait.SECRET;
import static dev.picket.sentinel.config.Value.PORT;
import static dev.picket.sentinel.config.Value.TEXT;
import static dev.picket.sentinel.config.Value.YES_NO;

import dev.picket.resp.config.OtherDirectives;
import dev.picket.resp.config.Spelling;
import dev.picket.resp.log.Syslog;
import dev.picket.resp.server.ServerOptions;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.Directive.Trait;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Every directive that a config file may hold. */
public final class Directives {
  public static final String MONITOR = "sentinel monitor";
  public static final String RENAME_COMMAND = "sentinel rename-command";
  public static final String CONFIG_EPOCH = "sentinel config-epoch";
  public static final String LEADER_EPOCH = "sentinel leader-epoch";
  public static final String MONITORED_AT_EPOCH = "sentinel monitored-at-epoch";
  public static final String KNOWN_REPLICA = "sentinel known-replica";
  public static final String KNOWN_SENTINEL = "sentinel known-sentinel";
  public static final String KNOWN_HISTORY = "sentinel known-history";
  public static final String KNOWN_MASTER = "sentinel known-master";
  public static final String SEED = "sentinel seed";
  public static final String HINT = "sentinel hint";
  public static final String ABSENT_SERVER = "sentinel absent-server";
  public static final String MY_ID = "sentinel myid";
  public static final String CURRENT_EPOCH = "sentinel current-epoch";
  public static final String DENY_SCRIPTS = "sentinel deny-scripts-reconfig";
  public static final String STATE_FILE = "sentinel state-config-file";
  public static final String WEBHOOK = "sentinel webhook";
  public static final String HTTP = "sentinel http";
  public static final String FORMAT = "format";
  public static final String STATE_OF = "state-of";
  public static final String SUPERSEDE = "supersede";

  /** The version of what Picket writes behind its marker. */
  public static final int FORMAT_VERSION = 1;

  private static final Map<String, String> ALIASES =
      Map.of(
          "sentinel known-slave",
          KNOWN_REPLICA,
          "sentinel primary-reboot-down-after-period",
          "sentinel master-reboot-down-after-period");
  private static final Set<String> NOT_IN_STOCK =
      Set.of(
          "down-on-refused",
          "fence-when-isolated",
          "min-replicas-to-promote",
          "forget-after-milliseconds");
  private static final Map<String, Directive> BY_NAME = new LinkedHashMap<>();

  static {
    defineSentinel();
    defineOutlook();
    defineState();
    defineListening();
    defineProcess();
    defineWithoutEffect();
  }

  private Directives() {}

  /** Looks a name up, in any case and under any of its aliases. */
  public static @Nullable Directive find(String name) {
    String lower = Text.lower(name);
    return BY_NAME.get(ALIASES.getOrDefault(lower, lower));
  }

  /** Takes a name in its canonical spelling. */
  public static Directive get(String name) {
    return Objects.requireNonNull(BY_NAME.get(name), name);
  }

  /** The directive that was probably meant, also where the word "sentinel" is missing or extra. */
  static Optional<Directive> closestTo(String name) {
    String typed = lastWord(Text.lower(name));
    boolean prefixed = name.indexOf(' ') >= 0;
    return Spelling.closest(
        typed,
        BY_NAME.values().stream()
            .filter(known -> !known.is(BOOKKEEPING))
            .sorted(Comparator.comparing(known -> (known.nameWords() == 2) != prefixed)),
        known -> lastWord(known.name()));
  }

  private static String lastWord(String name) {
    return name.substring(name.indexOf(' ') + 1);
  }

  private static void defineSentinel() {
    Value quorum = Value.number(1, Integer.MAX_VALUE, "Quorum must be 1 or greater.");
    define(MONITOR, 1, List.of(TEXT, TEXT, PORT, quorum), OF_MASTER, SAVED);
    for (Option<?> option : Option.OF_MASTER) {
      List<Value> values = List.of(TEXT, option.value());
      if (NOT_IN_STOCK.contains(option.name())) {
        define(option.directive(), 1, values, OF_MASTER, SAVED, PICKET_ONLY);
      } else {
        define(option.directive(), 1, values, OF_MASTER, SAVED);
      }
    }
    // Operators rename a command to keep its name from others.
    define(RENAME_COMMAND, 2, List.of(TEXT, Value.COMMAND, TEXT), OF_MASTER, SAVED, SECRET);
    for (Option<?> option : Option.OF_SENTINEL) {
      if (NOT_IN_STOCK.contains(option.name())) {
        scalar(option.directive(), option.value(), SAVED, PICKET_ONLY);
      } else {
        scalar(option.directive(), option.value(), SAVED);
      }
    }
    scalar(
        DENY_SCRIPTS,
        YES_NO.saying("Please specify yes or no for the deny-scripts-reconfig options."));
    scalar(STATE_FILE, TEXT, PICKET_ONLY);
  }

  private static void defineOutlook() {
    define(WEBHOOK, 1, List.of(TEXT, TEXT), PICKET_ONLY, OPEN_ENDED, SECRET);
    Value host = Value.matching("[!-~]+", "Give the address to listen on, such as 127.0.0.1.");
    define(HTTP, 0, List.of(host, Value.number(1, 65535, "Invalid port number.")), PICKET_ONLY);
    for (String option : List.of("pass", "pass-file", "tls-cert-file", "tls-key-file")) {
      scalar(HTTP + "-" + option, TEXT, PICKET_ONLY);
    }
  }

  private static void defineState() {
    Value id = Value.matching("[!-~&&[^,/]]{40}", "Malformed Sentinel id in myid option.");
    scalar(MY_ID, id, SAVED, LEARNED);
    scalar(CURRENT_EPOCH, Value.EPOCH, SAVED, LEARNED, EPOCH);
    List<Value> epoch = List.of(TEXT, Value.EPOCH);
    define(CONFIG_EPOCH, 1, epoch, OF_MASTER, SAVED, LEARNED, EPOCH);
    define(LEADER_EPOCH, 1, epoch, OF_MASTER, SAVED, LEARNED, EPOCH);
    define(MONITORED_AT_EPOCH, 1, epoch, OF_MASTER, SAVED, LEARNED, EPOCH, PICKET_ONLY);
    define(KNOWN_REPLICA, 3, List.of(TEXT, TEXT, PORT), OF_MASTER, SAVED, LEARNED);
    define(KNOWN_HISTORY, 2, List.of(TEXT, TEXT), OF_MASTER, SAVED, LEARNED, PICKET_ONLY);
    for (String name : List.of(KNOWN_MASTER, SEED, HINT, ABSENT_SERVER)) {
      define(name, 3, List.of(TEXT, TEXT, PORT), OF_MASTER, SAVED, LEARNED, PICKET_ONLY);
    }
    // Redis 2.8 wrote no id.
    define(
        KNOWN_SENTINEL, 4, List.of(TEXT, TEXT, PORT, TEXT), OF_MASTER, SAVED, LEARNED, OPEN_ENDED);
    Value version = Value.number(1, FORMAT_VERSION, "A newer version of Picket wrote this file.");
    scalar(FORMAT, version, SAVED, PICKET_ONLY, BOOKKEEPING);
    scalar(STATE_OF, TEXT, SAVED, PICKET_ONLY, BOOKKEEPING);
    define(SUPERSEDE, 1, List.of(TEXT, TEXT), SAVED, PICKET_ONLY, BOOKKEEPING, SECRET);
  }

  /** {@link ServerOptions} checks the values. Only their shapes matter here. */
  private static void defineListening() {
    scalars(PORT, "port", "tls-port");
    scalar("tls-replication", YES_NO);
    List<Value> oneOrMore = List.of(TEXT, TEXT);
    define("bind", 0, oneOrMore, OPEN_ENDED);
    define("tls-protocols", 0, oneOrMore, OPEN_ENDED);
    define("client-output-buffer-limit", 1, oneOrMore, OPEN_ENDED);
    define("user", 1, oneOrMore, OPEN_ENDED, SAVED, SECRET);
    define("rename-command", 1, List.of(Value.COMMAND, TEXT), SECRET);
    new ServerOptions(0).directives().stream().sorted().forEach(name -> scalar(name, TEXT));
  }

  private static void defineProcess() {
    scalars(TEXT, "include", "dir", "pidfile", "logfile", "syslog-ident");
    scalars(YES_NO, "daemonize", "syslog-enabled");
    scalar("supervised", Value.oneOf("upstart", "systemd", "auto", "no"));
    scalar("loglevel", Value.oneOf("debug", "verbose", "notice", "warning", "nothing"), SAVED);
    scalar("syslog-facility", Value.oneOf(Syslog.FACILITIES.toArray(String[]::new)));
  }

  private static void defineWithoutEffect() {
    OtherDirectives.names().forEach(name -> define(name, 0, List.of(TEXT), OPEN_ENDED, NO_EFFECT));
  }

  private static void scalars(Value value, String... names) {
    for (String name : names) {
      scalar(name, value);
    }
  }

  private static void scalar(String name, Value value, Trait... traits) {
    define(name, 0, List.of(value), traits);
  }

  private static void define(String name, int identifyingArgs, List<Value> values, Trait... given) {
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    Collections.addAll(traits, given);
    if (name.endsWith("pass") || name.endsWith("auth") || name.equals("loadmodule")) {
      traits.add(SECRET);
    }
    BY_NAME.putIfAbsent(name, new Directive(name, values, identifyingArgs, traits));
  }
}
