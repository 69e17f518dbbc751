package dev.picket.store.collection;

import dev.picket.store.keyspace.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Changes a value and a plain model of it alike. Now and then it goes on with one of two copies and
 * keeps the other, which at the end must still be as it was.
 */
public abstract class ModelRun<V extends Value, M> {
  private static final int PHASES = 4;
  private static final int COPIES_PER_PHASE = 8;

  private final long seed = Long.getLong("seed", new Random().nextLong());
  protected final Random random = new Random(seed);

  /** Makes one random change to both, and checks what the value answers. */
  protected abstract void step(V value, M model, boolean growing);

  protected abstract void assertEqual(V value, M model);

  protected abstract M copyOf(M model);

  protected final void run(Class<V> type, V empty, M model, int stepsPerPhase) {
    System.out.println(getClass().getSimpleName() + " seed " + seed);
    List<Runnable> checks = new ArrayList<>();
    V value = empty;
    for (int round = 0; round < PHASES * COPIES_PER_PHASE; round++) {
      for (int i = 0; i < stepsPerPhase / COPIES_PER_PHASE; i++) {
        step(value, model, round / COPIES_PER_PHASE % 2 == 0);
      }
      V copy = type.cast(value.copy());
      V kept = random.nextBoolean() ? value : copy;
      M keptModel = copyOf(model);
      checks.add(() -> assertEqual(kept, keptModel));
      value = kept == copy ? value : copy;
    }
    checks.forEach(Runnable::run);
  }
}
