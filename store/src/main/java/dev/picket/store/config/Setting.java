package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Words;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One setting of the store. Its value belongs to the loop once the store has started. */
public final class Setting<T> {
  /**
   * Reads a setting's arguments: the words of its line, or the one value of CONFIG SET. It changes
   * nothing, since it is also asked whether a line makes sense.
   */
  public interface Parser<T> {
    T parse(List<String> arguments, ConfigLine line) throws ConfigException;
  }

  /** Puts a change by CONFIG SET into force, or throws to have it undone. */
  public interface Applier {
    void apply() throws ConfigException;
  }

  final List<String> names = new ArrayList<>();
  final List<Applier> appliers = new ArrayList<>();
  final List<Runnable> commits = new ArrayList<>();
  boolean immutable;
  boolean secret;
  boolean isProtected;
  boolean withoutEffect;
  boolean unsupported;

  private final T initial;
  private final Parser<T> parser;
  private final Function<T, String> formatter;
  private @Nullable BinaryOperator<T> merge;
  private boolean configured;
  private T value;

  Setting(String name, T initial, Parser<T> parser, Function<T, String> formatter) {
    this.names.add(name);
    this.initial = initial;
    this.value = initial;
    this.parser = parser;
    this.formatter = formatter;
  }

  public T get() {
    return value;
  }

  /** Changes it from within, as REPLICAOF does. */
  public void set(T changed) {
    value = changed;
  }

  public Setting<T> alias(String name) {
    names.add(name);
    return this;
  }

  /** Has CONFIG SET refuse it. */
  public Setting<T> immutable() {
    immutable = true;
    return this;
  }

  /** Has CONFIG SET refuse it unless {@code enable-protected-configs} allows it. */
  public Setting<T> protect() {
    isProtected = true;
    return this;
  }

  /** Keeps its value out of logs and error messages. */
  public Setting<T> secret() {
    secret = true;
    return this;
  }

  /** Has each later line of the config merged into the earlier ones. An empty value must clear. */
  public Setting<T> repeatable(BinaryOperator<T> merge) {
    this.merge = merge;
    return this;
  }

  /** The applier runs once all the values of a CONFIG SET are in place, and again after an undo. */
  public void onChange(Applier applier) {
    appliers.add(applier);
  }

  /** For what cannot be undone: it runs only once the whole CONFIG SET has worked. */
  public void onCommit(Runnable commit) {
    commits.add(commit);
  }

  String name() {
    return names.get(0);
  }

  /** The value as CONFIG GET gives it. */
  String text() {
    return formatter.apply(value);
  }

  boolean isDefault(String text) {
    return text.equals(formatter.apply(initial));
  }

  boolean isRepeatable() {
    return merge != null;
  }

  /** Takes a line of the config. */
  void configure(List<String> arguments, ConfigLine line) throws ConfigException {
    T parsed = parser.parse(arguments, line);
    value = configured && merge != null ? merge.apply(value, parsed) : parsed;
    configured = true;
  }

  /** Takes a value of CONFIG SET, and returns how to take it back. */
  Runnable change(String text, ConfigLine line) throws ConfigException {
    T old = value;
    value = parser.parse(List.of(text), line);
    return () -> value = old;
  }

  /** The text that these arguments would give it, unless they make no sense. */
  Optional<String> read(List<String> arguments) {
    try {
      return Optional.of(formatter.apply(parser.parse(arguments, new ConfigLine("", 0, ""))));
    } catch (ConfigException e) {
      return Optional.empty();
    }
  }

  /** The line that gives it this text. Redis wants a list as separate words, and a text as one. */
  String line(String text) {
    List<String> words = List.of(text.split(" ", -1));
    return name() + " " + Words.join(read(words).equals(Optional.of(text)) ? words : List.of(text));
  }
}
