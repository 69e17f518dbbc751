package dev.picket.store.bloom;

import dev.picket.resp.server.CommandException;
import dev.picket.store.keyspace.Footprint;
import dev.picket.store.keyspace.Value;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** A scalable Bloom filter: when its last {@link Layer} is full, it gets another. */
public final class BloomValue extends Value {
  /** So that what DUMP gives fits into one argument of RESTORE. */
  static final int MAX_MEBIBYTES = 500;

  /** Every lookup may visit them all. */
  static final int MAX_LAYERS = 1000;

  static final int MAX_EXPANSION = 32_768;

  /** The expansion of a filter that does not grow. */
  static final int FIXED = 0;

  /**
   * All that there is to store. The arrays are the filter's own.
   *
   * @param capacity that of the first layer
   * @param expansion how many times more each layer holds than the one before, or 0
   * @param lastItems how many items the last layer holds; the others are full
   */
  public record Parts(
      double errorRate, long capacity, long expansion, long lastItems, List<byte[]> layers) {}

  private final double errorRate;
  private final long firstCapacity;
  private final int expansion;
  private Layer[] layers = {};
  private long capacity;
  private long items;
  private long bytes;
  private long layersHeapBytes;

  /** It has no layer until it {@linkplain #grow grows}. */
  BloomValue(double errorRate, long firstCapacity, int expansion) {
    this.errorRate = errorRate;
    this.firstCapacity = firstCapacity;
    this.expansion = expansion;
  }

  /** Null if the parts do not fit together. */
  public static @Nullable BloomValue of(Parts parts) {
    if (!(parts.errorRate > 0 && parts.errorRate < 1)
        || parts.capacity < 1
        || parts.expansion < 0
        || parts.expansion > MAX_EXPANSION
        || parts.layers.isEmpty()
        || parts.layers.size() > (parts.expansion == FIXED ? 1 : MAX_LAYERS)) {
      return null;
    }
    BloomValue filter = new BloomValue(parts.errorRate, parts.capacity, (int) parts.expansion);
    for (byte[] bits : parts.layers) {
      Layer.Plan plan = filter.nextPlan();
      if (bits.length != plan.bytes()) {
        return null;
      }
      filter.items = filter.capacity;
      filter.append(new Layer(plan, bits));
    }
    if (parts.lastItems < 0 || parts.lastItems > filter.last().plan.capacity()) {
      return null;
    }
    filter.items += parts.lastItems;
    return filter;
  }

  public Parts parts() {
    return new Parts(
        errorRate,
        firstCapacity,
        expansion,
        items - (capacity - last().plan.capacity()),
        Arrays.stream(layers).map(layer -> layer.bits).toList());
  }

  boolean contains(Layer.Item item) {
    // The later layers hold more.
    for (int i = layers.length - 1; i >= 0; i--) {
      if (layers[i].contains(item)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns false if it seems to be there already. Throws, with nothing changed, if there is no
   * room.
   *
   * @param sizeCheck may refuse the size that the filter is about to grow to
   */
  boolean add(Layer.Item item, LongConsumer sizeCheck) {
    if (contains(item)) {
      return false;
    }
    if (items == capacity) {
      grow(sizeCheck);
    }
    last().add(item);
    items++;
    return true;
  }

  void grow(LongConsumer sizeCheck) {
    if (layers.length > 0 && expansion == FIXED) {
      throw new CommandException("ERR non scaling filter is full");
    }
    if (layers.length == MAX_LAYERS) {
      throw new CommandException("ERR Maximum expansions reached");
    }
    Layer.Plan plan = nextPlan();
    sizeCheck.accept(bytes + plan.bytes());
    append(new Layer(plan, new byte[(int) plan.bytes()]));
  }

  private Layer.Plan nextPlan() {
    return Layer.Plan.of(
        errorRate,
        layers.length,
        layers.length == 0 ? firstCapacity : last().plan.capacity() * expansion);
  }

  private void append(Layer layer) {
    layers = Arrays.copyOf(layers, layers.length + 1);
    layers[layers.length - 1] = layer;
    capacity += layer.plan.capacity();
    bytes += layer.bits.length;
    layersHeapBytes += layer.heapBytes();
  }

  private Layer last() {
    return layers[layers.length - 1];
  }

  long capacity() {
    return capacity;
  }

  long items() {
    return items;
  }

  long bytes() {
    return bytes;
  }

  int layerCount() {
    return layers.length;
  }

  int expansion() {
    return expansion;
  }

  /** RedisBloom's name, by which clients know it. */
  @Override
  public String type() {
    return "MBbloom--";
  }

  @Override
  public String encoding() {
    return "raw";
  }

  @Override
  public boolean isEmpty() {
    return false;
  }

  /** Only the last layer ever changes, so the others are shared. */
  @Override
  public BloomValue copy() {
    BloomValue copy = new BloomValue(errorRate, firstCapacity, expansion);
    for (Layer layer : layers) {
      copy.append(layer == last() ? new Layer(layer.plan, layer.bits.clone()) : layer);
    }
    copy.items = items;
    return copy;
  }

  @Override
  public long heapBytes() {
    return shellBytes(1, 6 * Long.BYTES + Integer.BYTES)
        + Footprint.references(layers.length)
        + layersHeapBytes;
  }
}
