package dev.picket.store.collection;

/**
 * How large a collection may grow, in entries and in the bytes of one string, before it leaves its
 * compact form for good. Any thread may use it.
 */
public record CompactLimits(
    long hashEntries, long hashBytes, long intsetEntries, long zsetEntries, long zsetBytes) {
  public static final CompactLimits DEFAULT = new CompactLimits(512, 64, 512, 128, 64);
}
