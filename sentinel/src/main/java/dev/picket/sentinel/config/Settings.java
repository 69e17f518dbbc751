package dev.picket.sentinel.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigFiles;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.server.ServerOptions;
import dev.picket.sentinel.config.Directive.Trait;
import dev.picket.sentinel.config.Statement.Origin;
import dev.picket.sentinel.config.Statement.Subject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The statements that count: one for each thing that was set, in the order of reading. */
public final class Settings {
  private static final int DEFAULT_PORT = 26379;
  private static final Map<String, String> NOT_REPEATABLE =
      Map.of(
          Directives.MONITOR,
          "Duplicate master name.",
          Directives.RENAME_COMMAND,
          "Same command renamed multiple times with rename-command.",
          "user",
          "Duplicate user found. A user can only be defined once in config files");

  private final Path dir;
  private final Map<Subject, Statement> statements = new LinkedHashMap<>();
  private final List<ConfigLine> replacedWebhooks = new ArrayList<>();

  public Settings(Path dir) {
    this.dir = dir;
  }

  public Settings copy() {
    Settings copy = new Settings(dir);
    copy.statements.putAll(statements);
    return copy;
  }

  /** Takes the next statement, which as a rule replaces an earlier one about the same thing. */
  public void add(Statement statement) throws ConfigException {
    Statement earlier = get(statement.key());
    if (earlier != null && !earlier.saysTheSameAs(statement)) {
      boolean overrides =
          statement.origin() == Origin.INVOCATION && earlier.origin() != Origin.INVOCATION;
      // The file holds what an earlier run with this command line has learned since.
      if ((overrides && statement.is(Directives.MONITOR))
          || (statement.is(Trait.EPOCH) && earlier.number() > statement.number())) {
        return;
      }
      String conflict = NOT_REPEATABLE.get(statement.name());
      if (conflict != null && !overrides) {
        throw statement.error(conflict);
      }
      if (earlier.is(Directives.WEBHOOK) && earlier.line() != null) {
        replacedWebhooks.add(earlier.line());
      }
    }
    statements.remove(statement.key());
    put(statement);
  }

  /** Whether a later line simply takes the place of an earlier one. */
  public static boolean isOverridable(Statement statement) {
    return !statement.is(Trait.LEARNED) && !NOT_REPEATABLE.containsKey(statement.name());
  }

  public void put(Statement statement) {
    statements.put(statement.key(), statement);
  }

  public void remove(Subject key) {
    statements.remove(key);
  }

  public @Nullable Statement get(Subject key) {
    return statements.get(key);
  }

  public Optional<Statement> find(String directive, String... identity) {
    return Optional.ofNullable(get(Subject.of(Directives.get(directive).name(), identity)));
  }

  public Collection<Statement> all() {
    return Collections.unmodifiableCollection(statements.values());
  }

  public List<Statement> all(String directive) {
    return statements.values().stream().filter(statement -> statement.is(directive)).toList();
  }

  public boolean monitors(String master) {
    return statements.containsKey(Subject.of(Directives.MONITOR, master));
  }

  /** Empty if unset. */
  public String text(String directive) {
    return text(directive, "");
  }

  public String text(String directive, String unset) {
    return find(directive).map(Statement::value).orElse(unset);
  }

  public int number(String directive, int unset) {
    return Integer.parseInt(text(directive, Integer.toString(unset)));
  }

  /** 0 if unset. */
  public long epoch(String directive, String... identity) {
    return find(directive, identity).map(Statement::number).orElse(0L);
  }

  public boolean isOn(String directive) {
    return text(directive).equals("yes");
  }

  /** A path resolved against {@code dir}; null if unset or empty. */
  public @Nullable Path path(String directive) throws ConfigException {
    Statement statement = find(directive).orElse(null);
    return statement == null || statement.value().isEmpty()
        ? null
        : ConfigFiles.resolve(dir, statement.value(), statement::error);
  }

  public Path dir() {
    return dir;
  }

  public int port() {
    return number("port", DEFAULT_PORT);
  }

  /** The port that peers dial. */
  public int peerPort() {
    int tlsPort = number("tls-port", 0);
    return tlsPort != 0 && (isOn("tls-replication") || port() == 0) ? tlsPort : port();
  }

  /** The directives about listening, access and TLS, checked. */
  public ServerOptions serverOptions() throws ConfigException {
    ServerOptions options = new ServerOptions(DEFAULT_PORT);
    for (Statement statement : all()) {
      ConfigLine at = statement.line();
      if (at != null && options.directives().contains(statement.name())) {
        options.apply(new ConfigLine(at.source(), at.number(), statement.text()));
      }
    }
    return options;
  }

  /** The directives that were accepted although they change nothing. */
  public List<String> withoutEffect() {
    return all().stream().filter(s -> s.is(Trait.NO_EFFECT)).map(Statement::name).toList();
  }

  /** A warning for each webhook line that was replaced. It names no URL, which may be a secret. */
  public List<String> webhookWarnings() {
    return replacedWebhooks.stream()
        .map(
            line ->
                "The webhook in line %d of %s has no effect: a later line has the same URL."
                    .formatted(line.number(), line.source()))
        .toList();
  }
}
