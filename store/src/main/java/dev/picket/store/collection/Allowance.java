package dev.picket.store.collection;

import dev.picket.resp.server.CommandException;

/**
 * Bounds a result that the size of the data does not, because a request can have the same bytes
 * repeated at will. It is a small share of the heap, since a reply is copied as it grows.
 */
public final class Allowance {
  private static final long HEAP_SHARE_MIB =
      Math.max(1, (Runtime.getRuntime().maxMemory() >> 20) / 32);

  private final String what;
  private final long mebibytes;

  /** The lesser of so many MiB and the share of the heap. */
  public Allowance(String what, int mostMebibytes) {
    this.what = what;
    this.mebibytes = Math.min(mostMebibytes, HEAP_SHARE_MIB);
  }

  public void check(long bytes) {
    if (bytes > mebibytes << 20) {
      throw new CommandException("ERR " + what + " may not exceed " + mebibytes + " MiB");
    }
  }
}
