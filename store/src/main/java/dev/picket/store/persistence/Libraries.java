package dev.picket.store.persistence;

import java.util.List;

/** The function libraries, which are stored and replicated beside the keys, as source text. */
public interface Libraries {
  /** A copy of the list. */
  List<byte[]> sources();

  /** Puts loaded libraries in place of all that there are. */
  void replaceAll(List<byte[]> sources);
}
