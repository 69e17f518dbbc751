package dev.picket.store.keyspace;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * A hash table of nodes that are named by bytes.
 *
 * <p>It uses linear hashing: it grows and shrinks by one bucket at a time, in segments, so no
 * operation ever moves or allocates in proportion to its size. Reading changes nothing, so a
 * snapshot's thread can read a table that nobody writes.
 */
public final class Dict<N extends Dict.Node> {
  private static final int SEGMENT_BITS = 12;
  private static final int SEGMENT_BUCKETS = 1 << SEGMENT_BITS;
  private static final int MIN_BUCKETS = 4;
  private static final int MAX_BUCKETS_PER_NODE = 4;

  /** A member of one table. Subclasses add what the name stands for. */
  public static class Node {
    private final byte[] key;
    final int hash;
    @Nullable Node next;

    public Node(byte[] key) {
      this.key = key;
      this.hash = SipHash.of(key);
    }

    /** A node of the same name for another table, without hashing again. */
    public Node(Node original) {
      this.key = original.key;
      this.hash = original.hash;
    }

    public final byte[] key() {
      return key;
    }

    /** For {@link Prefetch}: reads a little of each array that a command will want. */
    protected int touch() {
      return key.length;
    }
  }

  private Node[][] segments = {new Node[MIN_BUCKETS]};
  private int buckets = MIN_BUCKETS;
  private int size;
  private long keyBytes;

  /** Which segments a copy has too, so that they must be duplicated before a write. */
  private @Nullable Sharing<N> sharing;

  private record Sharing<N>(BitSet segments, UnaryOperator<N> duplicator) {}

  /**
   * An equal table, for the price of a pointer for each segment. Afterwards, in either table, a
   * node that is to be changed or removed must come from {@link #edit}.
   */
  public Dict<N> copy(UnaryOperator<N> duplicator) {
    Dict<N> copy = new Dict<>();
    copy.segments = segments.clone();
    copy.buckets = buckets;
    copy.size = size;
    copy.keyBytes = keyBytes;
    copy.shareAll(duplicator);
    shareAll(duplicator);
    return copy;
  }

  private void shareAll(UnaryOperator<N> duplicator) {
    sharing = new Sharing<>(new BitSet(), duplicator);
    sharing.segments.set(0, ((buckets - 1) >> SEGMENT_BITS) + 1);
  }

  private void unshare(int bucket) {
    int segment = bucket >> SEGMENT_BITS;
    if (sharing != null && sharing.segments.get(segment)) {
      Node[] shared = segments[segment];
      Node[] heads = new Node[shared.length];
      for (int i = 0; i < shared.length; i++) {
        for (Node node = shared[i]; node != null; node = node.next) {
          Node duplicate = sharing.duplicator.apply(own(node));
          duplicate.next = heads[i];
          heads[i] = duplicate;
        }
      }
      segments[segment] = heads;
      sharing.segments.clear(segment);
    }
  }

  public int size() {
    return size;
  }

  /** The size of a node whose own class has so many references, and so many other bytes. */
  public static long nodeBytes(int references, int otherBytes) {
    return Footprint.object(2 + references, Integer.BYTES + otherBytes);
  }

  /** What the table takes of the heap with its names, if each node takes so much. */
  public long heapBytes(long nodeBytes) {
    return Footprint.object(2, 2 * Integer.BYTES + Long.BYTES)
        + Footprint.references(segments.length)
        + Footprint.references(Math.max(buckets, segments[0].length))
        + size * nodeBytes
        + keyBytes;
  }

  public @Nullable N find(byte[] key) {
    return find(key, SipHash.of(key));
  }

  /** Finds a node that no {@link #copy} has too. */
  public @Nullable N edit(byte[] key) {
    int hash = SipHash.of(key);
    unshare(bucketOf(hash));
    return find(key, hash);
  }

  /** The first of the nodes among which one with this hash would be. */
  @Nullable Node chain(int hash) {
    return head(bucketOf(hash));
  }

  private @Nullable N find(byte[] key, int hash) {
    for (Node node = chain(hash); node != null; node = node.next) {
      if (node.hash == hash && Arrays.equals(node.key, key)) {
        return own(node);
      }
    }
    return null;
  }

  /** Adds a node whose name is not in the table. */
  public void add(N node) {
    link(node);
    keyBytes += Footprint.array(node.key().length);
    if (++size > buckets) {
      split();
    }
  }

  /** Removes a node that is in the table. */
  public void remove(N member) {
    Node node = member;
    int bucket = bucketOf(node.hash);
    Node before = Objects.requireNonNull(head(bucket));
    if (before == node) {
      setHead(bucket, node.next);
    } else {
      while (before.next != node) {
        before = Objects.requireNonNull(before.next);
      }
      before.next = node.next;
    }
    size--;
    keyBytes -= Footprint.array(node.key.length);
    while (buckets > MIN_BUCKETS && buckets / MAX_BUCKETS_PER_NODE > size) {
      merge();
    }
  }

  /** Any node of a table that is not empty. */
  public N random(RandomGenerator random) {
    if (size == 0) {
      throw new IllegalStateException("the table is empty");
    }
    while (true) {
      // Picking a depth too, and missing often, gives the nodes of long chains their fair share.
      Node node = head(random.nextInt(buckets));
      int length = 0;
      for (Node counted = node; counted != null; counted = counted.next) {
        length++;
      }
      for (int depth = random.nextInt(Math.max(length, 4)); depth > 0 && node != null; depth--) {
        node = node.next;
      }
      if (node != null) {
        return own(node);
      }
    }
  }

  /** Visits every node. The visitor must not change the table. */
  public void forEach(Consumer<? super N> visitor) {
    for (int bucket = 0; bucket < buckets; bucket++) {
      visit(bucket, visitor);
    }
  }

  /**
   * Visits one bucket and returns the next cursor. A walk from 0 until 0 comes back sees every node
   * that stays in the table all the while, some of them twice if it shrinks: cursors count with
   * their bits reversed, in which order a bucket's two halves are neighbours.
   */
  public long scan(long cursor, Consumer<? super N> visitor) {
    int bucket = bucketOf((int) cursor);
    int half = Integer.highestOneBit(buckets - 1);
    int mask = bucket < half && bucket + half >= buckets ? half - 1 : 2 * half - 1;
    visit(bucket, visitor);
    return Integer.reverse(Integer.reverse(bucket | ~mask) + 1);
  }

  private void visit(int bucket, Consumer<? super N> visitor) {
    for (Node node = head(bucket); node != null; node = node.next) {
      visitor.accept(own(node));
    }
  }

  private int bucketOf(int hash) {
    int half = Integer.highestOneBit(buckets - 1);
    int bucket = hash & (2 * half - 1);
    return bucket < buckets ? bucket : bucket - half;
  }

  private void split() {
    int added = buckets++;
    int segment = added >> SEGMENT_BITS;
    if (segment == segments.length) {
      segments = Arrays.copyOf(segments, 2 * segment);
    }
    if (segments[segment] == null) {
      segments[segment] = new Node[SEGMENT_BUCKETS];
    } else if (segment == 0 && added == segments[0].length) {
      segments[0] = Arrays.copyOf(segments[0], 2 * added);
    }
    relink(takeChain(added - Integer.highestOneBit(added)));
  }

  private void merge() {
    Node chain = takeChain(--buckets);
    if (buckets % SEGMENT_BUCKETS == 0) {
      segments[buckets >> SEGMENT_BITS] = null;
    }
    relink(chain);
  }

  private @Nullable Node takeChain(int bucket) {
    unshare(bucket);
    Node chain = head(bucket);
    setHead(bucket, null);
    return chain;
  }

  private void relink(@Nullable Node chain) {
    Node node = chain;
    while (node != null) {
      Node next = node.next;
      link(node);
      node = next;
    }
  }

  private void link(Node node) {
    int bucket = bucketOf(node.hash);
    unshare(bucket);
    node.next = head(bucket);
    setHead(bucket, node);
  }

  private @Nullable Node head(int bucket) {
    return segments[bucket >> SEGMENT_BITS][bucket & (SEGMENT_BUCKETS - 1)];
  }

  private void setHead(int bucket, @Nullable Node node) {
    segments[bucket >> SEGMENT_BITS][bucket & (SEGMENT_BUCKETS - 1)] = node;
  }

  @SuppressWarnings("unchecked") // Only add() puts nodes in.
  private N own(Node node) {
    return (N) node;
  }
}
