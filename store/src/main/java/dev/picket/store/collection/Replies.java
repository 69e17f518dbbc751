package dev.picket.store.collection;

import dev.picket.resp.codec.RespWriter;
import org.jspecify.annotations.Nullable;

/** Shapes of reply that the collections share. */
public final class Replies {
  private Replies() {}

  public static void bulkOrNil(RespWriter out, byte @Nullable [] value) {
    if (value == null) {
      out.nil();
    } else {
      out.bulk(value);
    }
  }

  /** Begins a list of items that may be pairs, which RESP3 nests and RESP2 does not. */
  public static void beginItems(RespWriter out, int items, boolean pairs) {
    out.array(pairs && !out.resp3() ? 2 * items : items);
  }

  /** Begins one pair of such a list. */
  public static RespWriter beginPair(RespWriter out) {
    return out.resp3() ? out.array(2) : out;
  }
}
