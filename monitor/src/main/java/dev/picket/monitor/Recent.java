package dev.picket.monitor;

import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** A set of limited size, which makes room by dropping its oldest item. */
final class Recent<T> {
  private final int limit;
  private final Set<T> items = new LinkedHashSet<>();

  Recent(int limit, Collection<T> initial) {
    this.limit = limit;
    initial.forEach(this::add);
  }

  /** Returns whether it was new. */
  boolean add(T item) {
    boolean added = items.add(item);
    if (items.size() > limit) {
      items.remove(items.iterator().next());
    }
    return added;
  }

  boolean removeIf(Predicate<T> which) {
    return items.removeIf(which);
  }

  boolean contains(T item) {
    return items.contains(item);
  }

  boolean anyMatch(Predicate<T> which) {
    return !items.isEmpty() && items.stream().anyMatch(which);
  }

  boolean isEmpty() {
    return items.isEmpty();
  }

  List<T> list() {
    return List.copyOf(items);
  }
}
