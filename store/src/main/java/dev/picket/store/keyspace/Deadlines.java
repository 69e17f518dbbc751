package dev.picket.store.keyspace;

import dev.picket.store.keyspace.Entry.Deadline;
import java.util.ArrayList;
import java.util.List;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** The keys that expire, as a heap with the earliest on top. */
final class Deadlines {
  private final List<Deadline> heap = new ArrayList<>();

  int size() {
    return heap.size();
  }

  Deadline random(RandomGenerator random) {
    return heap.get(random.nextInt(heap.size()));
  }

  @Nullable Deadline earliest() {
    return heap.isEmpty() ? null : heap.get(0);
  }

  /** The mean time left, estimated from evenly spaced samples. */
  long averageTtlMillis(long nowMillis) {
    int step = Math.max(1, heap.size() / 64);
    double sum = 0;
    int samples = 0;
    for (int i = 0; i < heap.size(); i += step, samples++) {
      sum += (double) Math.max(0, heap.get(i).atMillis - nowMillis);
    }
    return samples == 0 ? 0 : (long) (sum / samples);
  }

  void add(Deadline deadline) {
    heap.add(deadline);
    settle(deadline, heap.size() - 1);
  }

  void remove(Deadline deadline) {
    Deadline last = heap.remove(heap.size() - 1);
    if (last != deadline) {
      settle(last, deadline.index);
    }
  }

  private void settle(Deadline deadline, int hole) {
    int at = hole;
    while (at > 0 && heap.get((at - 1) / 2).atMillis > deadline.atMillis) {
      place(heap.get((at - 1) / 2), at);
      at = (at - 1) / 2;
    }
    for (int child = 2 * at + 1; child < heap.size(); child = 2 * at + 1) {
      boolean right =
          child + 1 < heap.size() && heap.get(child + 1).atMillis < heap.get(child).atMillis;
      int earlier = right ? child + 1 : child;
      if (heap.get(earlier).atMillis >= deadline.atMillis) {
        break;
      }
      place(heap.get(earlier), at);
      at = earlier;
    }
    place(deadline, at);
  }

  private void place(Deadline deadline, int index) {
    heap.set(index, deadline);
    deadline.index = index;
  }
}
