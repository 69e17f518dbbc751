package dev.picket.store.set;

import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.Population;
import dev.picket.store.keyspace.Dict;
import dev.picket.store.keyspace.Footprint;
import dev.picket.store.keyspace.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A set: integers in ascending order, or else a table. */
public final class SetValue extends Value implements Population<Dict.Node> {
  private static final long[] NONE = {};

  /** It is never changed, only replaced, so copies share it. */
  private long[] integers = NONE;

  private @Nullable Dict<Dict.Node> table;

  @Override
  public int size() {
    return table == null ? integers.length : table.size();
  }

  public boolean contains(byte[] member) {
    return table == null ? indexOf(member) >= 0 : table.find(member) != null;
  }

  private int indexOf(byte[] member) {
    OptionalLong number = Text.parseLong(member);
    return number.isPresent() ? Arrays.binarySearch(integers, number.getAsLong()) : -1;
  }

  /** Returns false if it was a member already. */
  public boolean add(byte[] member, CompactLimits limits) {
    if (table == null) {
      OptionalLong number = Text.parseLong(member);
      if (number.isPresent()) {
        int place = ~Arrays.binarySearch(integers, number.getAsLong());
        if (place < 0) {
          return false;
        }
        if (integers.length < limits.intsetEntries()) {
          long[] more = Arrays.copyOf(integers, integers.length + 1);
          System.arraycopy(integers, place, more, place + 1, integers.length - place);
          more[place] = number.getAsLong();
          integers = more;
          return true;
        }
      }
      Dict<Dict.Node> members = new Dict<>();
      forEach(old -> members.add(new Dict.Node(old)));
      table = members;
      integers = NONE;
    }
    if (table.find(member) != null) {
      return false;
    }
    table.add(new Dict.Node(member));
    return true;
  }

  /** Returns false if it was no member. */
  public boolean remove(byte[] member) {
    if (table != null) {
      Dict.Node node = table.edit(member);
      if (node != null) {
        table.remove(node);
      }
      return node != null;
    }
    int index = indexOf(member);
    if (index >= 0) {
      long[] fewer = Arrays.copyOf(integers, integers.length - 1);
      System.arraycopy(integers, index + 1, fewer, index, fewer.length - index);
      integers = fewer;
    }
    return index >= 0;
  }

  public void forEach(Consumer<byte[]> visitor) {
    if (table != null) {
      table.forEach(node -> visitor.accept(node.key()));
      return;
    }
    for (long integer : integers) {
      visitor.accept(Text.bytes(integer));
    }
  }

  /** One step of {@link Dict#scan}. The compact form is visited whole. */
  public long scan(long cursor, Consumer<byte[]> visitor) {
    if (table != null) {
      return table.scan(cursor, node -> visitor.accept(node.key()));
    }
    forEach(visitor);
    return 0;
  }

  @Override
  public Dict.Node random(RandomGenerator random) {
    return table != null
        ? table.random(random)
        : new Dict.Node(Text.bytes(integers[random.nextInt(integers.length)]));
  }

  @Override
  public List<Dict.Node> toList() {
    List<Dict.Node> members = new ArrayList<>(size());
    forEach(member -> members.add(new Dict.Node(member)));
    return members;
  }

  @Override
  public String type() {
    return "set";
  }

  @Override
  public String encoding() {
    return table == null ? "intset" : "hashtable";
  }

  @Override
  public boolean isEmpty() {
    return size() == 0;
  }

  @Override
  public SetValue copy() {
    SetValue copy = new SetValue();
    copy.integers = integers;
    copy.table = table == null ? null : table.copy(Dict.Node::new);
    return copy;
  }

  @Override
  public long heapBytes() {
    return shellBytes(2, 0)
        + (table == null
            ? Footprint.array((long) integers.length * Long.BYTES)
            : table.heapBytes(Dict.nodeBytes(0, 0)));
  }

  @Override
  protected @Nullable Dict<?> memberTable() {
    return table;
  }
}
