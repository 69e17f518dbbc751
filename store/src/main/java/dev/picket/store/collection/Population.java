package dev.picket.store.collection;

import dev.picket.store.keyspace.Dict;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

/** A collection that is not empty, as something to draw from. Its items are only for reading. */
public interface Population<N extends Dict.Node> {
  int size();

  N random(RandomGenerator random);

  /** All the items, in a list that the caller may change. */
  List<N> toList();

  /** Whether it is cheaper to draw so many from a list of all than one by one. */
  default boolean isLargeShare(long count) {
    return count > size() / 3;
  }

  /** So many different items, or all. */
  default List<N> sample(long count, RandomGenerator random) {
    if (count >= size()) {
      return toList();
    }
    if (isLargeShare(count)) {
      List<N> all = toList();
      for (int i = 0; i < count; i++) {
        Collections.swap(all, i, random.nextInt(i, all.size()));
      }
      return all.subList(0, (int) count);
    }
    List<N> drawn = new ArrayList<>();
    Dict<Dict.Node> seen = new Dict<>();
    while (drawn.size() < count) {
      N item = random(random);
      if (seen.find(item.key()) == null) {
        seen.add(new Dict.Node(item));
        drawn.add(item);
      }
    }
    return drawn;
  }
}
