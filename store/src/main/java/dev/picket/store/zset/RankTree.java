package dev.picket.store.zset;

import dev.picket.store.keyspace.Footprint;
import java.util.Arrays;
import java.util.function.ObjDoubleConsumer;

/**
 * A B+ tree whose branches count the members below them, which gives ranks in logarithmic time.
 *
 * <p>Copies share their nodes. A tree changes only the nodes that carry its mark, and duplicates
 * any other on the way down to a write.
 */
final class RankTree implements Ranking {
  private static final int SLOTS = 64;
  private static final int JOINED_SLOTS = SLOTS * 3 / 4;
  private static final Node[] NO_CHILDREN = {};
  private static final int[] NO_COUNTS = {};
  private static final long LEAF_BYTES =
      Footprint.object(5, Integer.BYTES)
          + Footprint.array(SLOTS * Double.BYTES)
          + Footprint.references(SLOTS);
  private static final long BRANCH_BYTES =
      LEAF_BYTES + Footprint.references(SLOTS) + Footprint.array(SLOTS * Integer.BYTES);

  /** A slot of a leaf is a member. One of a branch is a child, its size and its first member. */
  private static final class Node {
    final Object mark;
    final double[] scores = new double[SLOTS];
    final byte[][] members = new byte[SLOTS][];
    final Node[] children;
    final int[] counts;
    int used;

    Node(Object mark, boolean leaf) {
      this.mark = mark;
      children = leaf ? NO_CHILDREN : new Node[SLOTS];
      counts = leaf ? NO_COUNTS : new int[SLOTS];
    }

    boolean isLeaf() {
      return children.length == 0;
    }

    long heapBytes() {
      return isLeaf() ? LEAF_BYTES : BRANCH_BYTES;
    }

    int count(int slot) {
      return isLeaf() ? 1 : counts[slot];
    }

    int countBefore(int slot) {
      if (isLeaf()) {
        return slot;
      }
      int total = 0;
      for (int i = 0; i < slot; i++) {
        total += counts[i];
      }
      return total;
    }

    void copySlots(int from, Node target, int to, int length) {
      System.arraycopy(scores, from, target.scores, to, length);
      System.arraycopy(members, from, target.members, to, length);
      if (!isLeaf()) {
        System.arraycopy(children, from, target.children, to, length);
        System.arraycopy(counts, from, target.counts, to, length);
      }
    }

    void append(Node source, int from) {
      source.copySlots(from, this, used, source.used - from);
      used += source.used - from;
    }

    void open(int slot) {
      copySlots(slot, this, slot + 1, used++ - slot);
    }

    void close(int slot) {
      copySlots(slot + 1, this, slot, used - slot - 1);
      truncate(used - 1);
    }

    void truncate(int kept) {
      Arrays.fill(members, kept, used, null);
      if (!isLeaf()) {
        Arrays.fill(children, kept, used, null);
      }
      used = kept;
    }

    /** Storing a reference, even the same one, makes work for the collector. */
    @SuppressWarnings("ReferenceEquality")
    void setChild(int slot, Node child, int count) {
      counts[slot] = count;
      scores[slot] = child.scores[0];
      if (children[slot] != child) {
        children[slot] = child;
      }
      if (members[slot] != child.members[0]) {
        members[slot] = child.members[0];
      }
    }
  }

  private Object mark = new Object();
  private Node root;
  private int size;
  private long nodeBytes = LEAF_BYTES;

  RankTree() {
    root = new Node(mark, true);
  }

  private RankTree(Node root, int size, long nodeBytes) {
    this.root = root;
    this.size = size;
    this.nodeBytes = nodeBytes;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public int rank(Cut cut) {
    int rank = 0;
    Node node = root;
    while (true) {
      int before = 0;
      for (int after = node.used; before < after; ) {
        int middle = (before + after) >>> 1;
        if (cut.follows(node.scores[middle], node.members[middle])) {
          before = middle + 1;
        } else {
          after = middle;
        }
      }
      if (node.isLeaf() || before == 0) {
        return rank + before;
      }
      rank += node.countBefore(before - 1);
      node = node.children[before - 1];
    }
  }

  @Override
  public void insert(int rank, byte[] member, double score) {
    root = own(root);
    if (root.used == SLOTS) {
      Node top = new Node(mark, false);
      top.open(0);
      top.setChild(0, root, size);
      root = top;
      nodeBytes += BRANCH_BYTES;
    }
    insert(root, rank, member, score);
    size++;
  }

  /** The node has a free slot, because full ones are split on the way down. */
  private void insert(Node node, int rank, byte[] member, double score) {
    if (node.isLeaf()) {
      node.open(rank);
      node.members[rank] = member;
      node.scores[rank] = score;
      return;
    }
    int slot = 0;
    int within = rank;
    while (within > node.counts[slot]) {
      within -= node.counts[slot++];
    }
    Node child = own(node.children[slot]);
    if (child.used == SLOTS) {
      split(node, slot, child);
      if (within > node.counts[slot]) {
        within -= node.counts[slot++];
        child = node.children[slot];
      }
    }
    insert(child, within, member, score);
    node.setChild(slot, child, node.counts[slot] + 1);
  }

  private void split(Node parent, int slot, Node child) {
    Node upper = new Node(mark, child.isLeaf());
    nodeBytes += upper.heapBytes();
    upper.append(child, SLOTS / 2);
    child.truncate(SLOTS / 2);
    parent.open(slot + 1);
    parent.setChild(slot, child, child.countBefore(child.used));
    parent.setChild(slot + 1, upper, upper.countBefore(upper.used));
  }

  @Override
  public void remove(int rank) {
    root = own(root);
    remove(root, rank);
    size--;
    while (!root.isLeaf() && root.used == 1) {
      root = root.children[0];
      nodeBytes -= BRANCH_BYTES;
    }
  }

  private void remove(Node node, int rank) {
    if (node.isLeaf()) {
      node.close(rank);
      return;
    }
    int slot = 0;
    int within = rank;
    while (within >= node.counts[slot]) {
      within -= node.counts[slot++];
    }
    Node child = own(node.children[slot]);
    remove(child, within);
    if (child.used == 0) {
      nodeBytes -= child.heapBytes();
      node.close(slot);
    } else {
      node.setChild(slot, child, node.counts[slot] - 1);
    }
    // Of two that can be joined, one is this small. Looking at the others costs cache misses.
    if (child.used <= JOINED_SLOTS / 2) {
      joinIfSmall(node, slot);
      joinIfSmall(node, slot - 1);
    }
  }

  /** Joins a child and the next, if that leaves room enough for no split to follow at once. */
  private void joinIfSmall(Node parent, int slot) {
    if (slot >= 0
        && slot + 1 < parent.used
        && parent.children[slot].used + parent.children[slot + 1].used <= JOINED_SLOTS) {
      Node joined = own(parent.children[slot]);
      joined.append(parent.children[slot + 1], 0);
      parent.setChild(slot, joined, parent.counts[slot] + parent.counts[slot + 1]);
      parent.close(slot + 1);
      nodeBytes -= joined.heapBytes();
    }
  }

  private Node own(Node node) {
    if (node.mark == mark) {
      return node;
    }
    Node duplicate = new Node(mark, node.isLeaf());
    duplicate.append(node, 0);
    return duplicate;
  }

  @Override
  public void forEach(int from, int to, boolean backwards, ObjDoubleConsumer<byte[]> visitor) {
    if (backwards) {
      visit(root, size - to, size - from, true, visitor);
    } else {
      visit(root, from, to, false, visitor);
    }
  }

  /** Here the ranks count from the end at which the visit begins. */
  private static void visit(
      Node node, int from, int to, boolean backwards, ObjDoubleConsumer<byte[]> visitor) {
    for (int step = 0, passed = 0; step < node.used && passed < to; step++) {
      int slot = backwards ? node.used - 1 - step : step;
      if (passed + node.count(slot) > from) {
        if (node.isLeaf()) {
          visitor.accept(node.members[slot], node.scores[slot]);
        } else {
          visit(node.children[slot], from - passed, to - passed, backwards, visitor);
        }
      }
      passed += node.count(slot);
    }
  }

  @Override
  public RankTree copy() {
    // Readers never look at the mark, so a snapshot's thread is not disturbed.
    mark = new Object();
    return new RankTree(root, size, nodeBytes);
  }

  @Override
  public long heapBytes() {
    return Footprint.object(2, Integer.BYTES + Long.BYTES) + Footprint.object(0, 0) + nodeBytes;
  }
}
