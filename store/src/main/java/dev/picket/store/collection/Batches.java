package dev.picket.store.collection;

import dev.picket.store.engine.Request;
import java.util.ArrayList;
import java.util.List;

/** Propagates an effect on many elements in commands of a size that any server accepts. */
public final class Batches {
  private static final int ELEMENTS = 1024;

  private Batches() {}

  public static void propagate(Request request, String command, byte[] key, List<byte[]> elements) {
    for (int from = 0; from < elements.size(); from += ELEMENTS) {
      List<byte[]> arguments = new ArrayList<>();
      arguments.add(key);
      arguments.addAll(elements.subList(from, Math.min(from + ELEMENTS, elements.size())));
      request.propagateAs(command, arguments.toArray(byte[][]::new));
    }
  }
}
