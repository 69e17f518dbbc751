package dev.picket.store.engine;

/**
 * A command that gives the same result wherever and whenever it is replayed.
 *
 * @param stored whether it belongs in the AOF, and not only on the replicas
 * @param replicated false only if a script has asked for that
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
public record Effect(int database, byte[][] words, boolean stored, boolean replicated) {
  public Effect(int database, byte[][] words, boolean stored) {
    this(database, words, stored, true);
  }
}
