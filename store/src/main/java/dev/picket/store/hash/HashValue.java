package dev.picket.store.hash;

import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.Packed;
import dev.picket.store.collection.Population;
import dev.picket.store.keyspace.Dict;
import dev.picket.store.keyspace.Footprint;
import dev.picket.store.keyspace.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A hash: packed pairs in the order in which they came, or else a table. */
public final class HashValue extends Value implements Population<Field> {
  private byte[] pairs = Packed.EMPTY;
  private int pairCount;
  private @Nullable Dict<Field> table;
  private long tableValueBytes;

  @Override
  public int size() {
    return table == null ? pairCount : table.size();
  }

  public byte @Nullable [] get(byte[] name) {
    if (table != null) {
      Field field = table.find(name);
      return field == null ? null : field.value();
    }
    int at = Packed.findName(pairs, name);
    return at < 0 ? null : Packed.read(pairs, Packed.next(pairs, at));
  }

  /** Sets a field, and returns whether it is new. */
  public boolean add(byte[] name, byte[] value, CompactLimits limits) {
    if (table == null
        && Math.max(name.length, value.length) <= limits.hashBytes()
        && Packed.hasRoom(pairs, (long) name.length + value.length)) {
      boolean added = pack(name, value);
      if (pairCount > limits.hashEntries()) {
        asTable();
      }
      return added;
    }
    Dict<Field> fields = asTable();
    Field field = fields.edit(name);
    if (field == null) {
      fields.add(new Field(name, value));
      tableValueBytes += Footprint.array(value.length);
    } else {
      tableValueBytes -= field.valueBytes();
      field.setValue(value);
      tableValueBytes += field.valueBytes();
    }
    return field == null;
  }

  private boolean pack(byte[] name, byte[] value) {
    int at = Packed.findName(pairs, name);
    if (at < 0) {
      pairs = Packed.splice(pairs, pairs.length, pairs.length, name, value);
      pairCount++;
    } else {
      pairs = Packed.splice(pairs, Packed.next(pairs, at), Packed.nextPair(pairs, at), value);
    }
    return at < 0;
  }

  private Dict<Field> asTable() {
    if (table == null) {
      Dict<Field> fields = new Dict<>();
      forEach((name, value) -> fields.add(new Field(name, value)));
      fields.forEach(field -> tableValueBytes += field.valueBytes());
      table = fields;
      pairs = Packed.EMPTY;
    }
    return table;
  }

  /** Returns false if there was no such field. */
  public boolean remove(byte[] name) {
    if (table != null) {
      Field field = table.edit(name);
      if (field != null) {
        table.remove(field);
        tableValueBytes -= field.valueBytes();
      }
      return field != null;
    }
    int at = Packed.findName(pairs, name);
    if (at >= 0) {
      pairs = Packed.splice(pairs, at, Packed.nextPair(pairs, at));
      pairCount--;
    }
    return at >= 0;
  }

  /** Visits each name with its value. */
  public void forEach(BiConsumer<byte[], byte[]> visitor) {
    if (table != null) {
      table.forEach(field -> visitor.accept(field.key(), field.value()));
      return;
    }
    for (int at = 0; at < pairs.length; at = Packed.nextPair(pairs, at)) {
      visitor.accept(Packed.read(pairs, at), Packed.read(pairs, Packed.next(pairs, at)));
    }
  }

  /** One step of {@link Dict#scan}. The compact form is visited whole. */
  long scan(long cursor, BiConsumer<byte[], byte[]> visitor) {
    if (table != null) {
      return table.scan(cursor, field -> visitor.accept(field.key(), field.value()));
    }
    forEach(visitor);
    return 0;
  }

  @Override
  public Field random(RandomGenerator random) {
    if (table != null) {
      return table.random(random);
    }
    int at = Packed.offsetOf(pairs, 2 * random.nextInt(pairCount));
    return new Field(Packed.read(pairs, at), Packed.read(pairs, Packed.next(pairs, at)));
  }

  @Override
  public List<Field> toList() {
    List<Field> fields = new ArrayList<>(size());
    forEach((name, value) -> fields.add(new Field(name, value)));
    return fields;
  }

  @Override
  public String type() {
    return "hash";
  }

  @Override
  public String encoding() {
    return table == null ? "listpack" : "hashtable";
  }

  @Override
  public boolean isEmpty() {
    return size() == 0;
  }

  @Override
  public HashValue copy() {
    HashValue copy = new HashValue();
    copy.pairs = pairs;
    copy.pairCount = pairCount;
    copy.table = table == null ? null : table.copy(Field::new);
    copy.tableValueBytes = tableValueBytes;
    return copy;
  }

  @Override
  public long heapBytes() {
    return shellBytes(2, Integer.BYTES + Long.BYTES)
        + (table == null
            ? Footprint.array(pairs.length)
            : table.heapBytes(Dict.nodeBytes(1, 1)) + tableValueBytes);
  }

  @Override
  protected @Nullable Dict<?> memberTable() {
    return table;
  }
}
