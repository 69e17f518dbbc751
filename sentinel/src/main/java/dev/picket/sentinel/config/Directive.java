package dev.picket.sentinel.config;

import java.util.List;
import java.util.Set;

/**
 * One kind of line in the config file.
 *
 * @param name in lower case, with the word {@code sentinel} if it has one
 * @param identifyingArgs how many leading arguments tell two lines apart. Of lines that agree in
 *     these, only one counts
 */
public record Directive(String name, List<Value> values, int identifyingArgs, Set<Trait> traits) {
  /** What sets a directive apart. */
  public enum Trait {
    /** Its first argument names a master. */
    OF_MASTER,
    /** A rewrite brings its lines up to date, and drops those that no longer hold. */
    SAVED,
    /** The sentinel writes it, not the operator. */
    LEARNED,
    /** Of several values, the largest counts. */
    EPOCH,
    /** Redis Sentinel would refuse it, so it is saved behind the marker. */
    PICKET_ONLY,
    /** It is about the file itself, and exists only behind the marker. */
    BOOKKEEPING,
    /** Its arguments never appear in a message. */
    SECRET,
    /** Its last value may come any number of times, also none. */
    OPEN_ENDED,
    /** It is accepted and changes nothing. */
    NO_EFFECT
  }

  public boolean is(Trait trait) {
    return traits.contains(trait);
  }

  int nameWords() {
    return name.indexOf(' ') < 0 ? 1 : 2;
  }

  boolean takes(int args) {
    return is(Trait.OPEN_ENDED) ? args >= values.size() - 1 : args == values.size();
  }

  Value value(int index) {
    return values.get(Math.min(index, values.size() - 1));
  }
}
