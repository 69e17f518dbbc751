package dev.picket.store.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** One setting of the store. Its value belongs to the loop once the store has started. */
public final class Setting<T> {
  /** Reads a setting's arguments, as they stand in the file or in CONFIG SET. */
  public interface Parser<T> {
    T parse(List<String> arguments, ConfigLine line) throws ConfigException;
  }

  /** Puts a change by CONFIG SET into force, or throws to have it undone. */
  public interface Applier {
    void apply() throws ConfigException;
  }

  final List<String> names = new ArrayList<>();
  final T initial;
  final Parser<T> parser;
  final Function<T, String> formatter;
  boolean immutable;
  boolean secret;
  Applier applier = () -> {};
  T value;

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

  /** Keeps its value out of logs and error messages. */
  public Setting<T> secret() {
    secret = true;
    return this;
  }

  public void onChange(Applier applier) {
    this.applier = applier;
  }
}
