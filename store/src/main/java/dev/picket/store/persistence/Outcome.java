package dev.picket.store.persistence;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Hears, on the loop, how some work has ended. */
public interface Outcome {
  void ended(@Nullable IOException failure);
}
