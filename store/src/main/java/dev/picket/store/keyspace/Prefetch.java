package dev.picket.store.keyspace;

import dev.picket.resp.codec.Glimpse;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads the memory that the commands of a pipeline are about to need, and changes nothing.
 *
 * <p>A lookup in a large table is a chain of cache misses. Taken a link at a time for all the
 * commands together, those misses overlap. It guesses that a command names a key and then a member.
 */
public final class Prefetch {
  private static final int CHAIN_LINKS = 3;

  private final Glimpse glimpse = new Glimpse();
  private final int[] hashes = new int[Glimpse.MAX_REQUESTS];

  private boolean oneKeyOnly;

  @SuppressWarnings("unused") // Adding to it keeps the compiler from dropping the reads.
  private int sum;

  /** Returns the position in the input up to which it has looked. */
  @SuppressWarnings("ByteBufferBackingArray") // The glimpse's indexes include the offset.
  public int run(Database database, ByteBuffer in) {
    int upTo = glimpse.take(in);
    int count = glimpse.requests();
    oneKeyOnly = false;
    if (count > 1) {
      @Nullable Dict<?>[] tables = new Dict<?>[count];
      for (int i = 0; i < count; i++) {
        tables[i] = database.table.entries;
      }
      Dict.@Nullable Node[] entries = fetch(tables, in.array(), 0);
      boolean anyMembers = false;
      boolean sameKey = true;
      for (int i = 0; i < count; i++) {
        sameKey &= hashes[i] == hashes[0];
        tables[i] =
            entries[i] instanceof Entry entry && entry.stored() instanceof Value value
                ? value.memberTable()
                : null;
        anyMembers |= tables[i] != null;
      }
      oneKeyOnly = sameKey && !anyMembers;
      if (anyMembers) {
        fetch(tables, in.array(), 1);
      }
    }
    return upTo;
  }

  /** Whether the last run was of no use, because its commands all need the same memory. */
  public boolean foundOneKeyOnly() {
    return oneKeyOnly;
  }

  /** The node that each request's argument probably names in its table. */
  private Dict.@Nullable Node[] fetch(@Nullable Dict<?>[] tables, byte[] input, int argument) {
    for (int i = 0; i < tables.length; i++) {
      int start = glimpse.start(i, argument);
      int length = glimpse.length(i, argument);
      if (length == Glimpse.ABSENT) {
        hashes[i] = 0;
      } else if (i > 0 && argument == 0 && repeatsKey(input, i)) {
        hashes[i] = hashes[i - 1];
      } else {
        hashes[i] = SipHash.of(input, start, length);
      }
    }
    Dict.@Nullable Node[] nodes = new Dict.Node[tables.length];
    for (int i = 0; i < nodes.length; i++) {
      Dict<?> table = tables[i];
      nodes[i] = table == null ? null : table.chain(hashes[i]);
    }
    for (int link = 0; link < CHAIN_LINKS; link++) {
      advance(nodes);
    }
    for (Dict.Node node : nodes) {
      sum += node == null ? 0 : node.touch();
    }
    return nodes;
  }

  /** A pipeline often fills one collection. Different keys tend to differ in their last byte. */
  private boolean repeatsKey(byte[] input, int request) {
    int length = glimpse.length(request, 0);
    if (length == 0 || length != glimpse.length(request - 1, 0)) {
      return false;
    }
    int end = glimpse.start(request, 0) + length;
    int earlierEnd = glimpse.start(request - 1, 0) + length;
    return input[end - 1] == input[earlierEnd - 1]
        && Arrays.equals(input, end - length, end, input, earlierEnd - length, earlierEnd);
  }

  private void advance(Dict.@Nullable Node[] nodes) {
    // A loop of its own, without a branch that has to wait for what it reads.
    for (Dict.Node node : nodes) {
      sum += node == null ? 0 : node.hash;
    }
    for (int i = 0; i < nodes.length; i++) {
      Dict.Node node = nodes[i];
      if (node != null && node.hash != hashes[i]) {
        nodes[i] = node.next;
      }
    }
  }
}
