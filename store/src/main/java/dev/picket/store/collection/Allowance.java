package dev.picket.store.collection;

import dev.picket.resp.server.CommandException;

/**
 * Bounds a result that the size of the data does not, because a request can have the same bytes
 * repeated at will. It is a small share of the heap, since a reply is copied as it grows.
 */
public final class Allowance {
  private static final long HEAP_MIB = Runtime.getRuntime().maxMemory() >> 20;

  private final String what;
  private final int mostMebibytes;
  private final long mebibytes;

  /** The lesser of so many MiB and the share of the heap. */
  public Allowance(String what, int mostMebibytes) {
    this(what, mostMebibytes, 32);
  }

  private Allowance(String what, int mostMebibytes, int heapParts) {
    this.what = what;
    this.mostMebibytes = mostMebibytes;
    this.mebibytes = Math.min(mostMebibytes, Math.max(1, HEAP_MIB / heapParts));
  }

  /** For a value that a few words can make large. It gets the share that a request may have. */
  public static Allowance ofValue(String what, int mostMebibytes) {
    return new Allowance(what, mostMebibytes, 8);
  }

  public void check(long bytes) {
    check(bytes, mebibytes);
  }

  public void checkWhateverTheHeap(long bytes) {
    check(bytes, mostMebibytes);
  }

  private void check(long bytes, long limit) {
    if (bytes > limit << 20) {
      throw new CommandException("ERR " + what + " may not exceed " + limit + " MiB");
    }
  }
}
