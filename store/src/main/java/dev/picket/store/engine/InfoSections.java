package dev.picket.store.engine;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** What each part of the store has to say in INFO. */
public final class InfoSections {
  private final Map<String, List<Consumer<Map<String, Object>>>> sources = new HashMap<>();
  private final List<Runnable> resets = new ArrayList<>();

  InfoSections() {}

  /** Adds a source of fields to a section, such as "Replication", after those that it has. */
  public void add(String section, Consumer<Map<String, Object>> source) {
    sources.computeIfAbsent(section, unused -> new ArrayList<>()).add(source);
  }

  public Map<String, Object> fields(String section) {
    Map<String, Object> fields = new LinkedHashMap<>();
    sources.getOrDefault(section, List.of()).forEach(source -> source.accept(fields));
    return fields;
  }

  /** Adds to what CONFIG RESETSTAT does. */
  public void onReset(Runnable reset) {
    resets.add(reset);
  }

  public void reset() {
    resets.forEach(Runnable::run);
  }
}
