package dev.picket.store.zset;

import dev.picket.store.keyspace.Database;
import dev.picket.store.set.SetValue;
import java.util.function.BooleanSupplier;
import java.util.function.ObjDoubleConsumer;
import org.jspecify.annotations.Nullable;

/** A sorted set, or a set whose members all have the score 1, with its weight. */
final class Operand {
  private final @Nullable SetValue set;
  private final ZSetValue zset;
  double weight = 1;

  /** Takes a key's value, or throws WRONGTYPE. */
  Operand(@Nullable Object value) {
    set = value instanceof SetValue plain ? plain : null;
    zset = value == null || set != null ? new ZSetValue() : Database.as(value, ZSetValue.class);
  }

  int size() {
    return set == null ? zset.size() : set.size();
  }

  /** Without the weight, and NaN if it is no member. */
  double score(byte[] member) {
    return set == null ? zset.score(member) : set.contains(member) ? 1 : Double.NaN;
  }

  /** Visits the members, with their own scores, for about as long as more are wanted. */
  void forEach(ObjDoubleConsumer<byte[]> visitor, BooleanSupplier wanted) {
    long cursor = 0;
    do {
      cursor =
          set == null
              ? zset.scan(cursor, visitor)
              : set.scan(cursor, member -> visitor.accept(member, 1));
    } while (cursor != 0 && wanted.getAsBoolean());
  }

  void forEach(ObjDoubleConsumer<byte[]> visitor) {
    forEach(visitor, () -> true);
  }
}
