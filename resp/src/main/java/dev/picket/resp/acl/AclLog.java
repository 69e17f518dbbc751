package dev.picket.resp.acl;

import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.List;

/** The latest refusals, newest first. A repeat within a minute counts towards the same entry. */
public final class AclLog {
  private static final long GROUPING_MILLIS = 60_000;
  private static final int ENTRIES_SEARCHED = 10;
  private static final int MAX_FIELD_CHARS = 1024;

  /**
   * One kind of refusal.
   *
   * @param reason {@code auth}, {@code command}, {@code key} or {@code channel}
   * @param context {@code toplevel} or {@code multi}
   */
  public record Entry(
      long count,
      String reason,
      String context,
      String object,
      String user,
      long atMillis,
      String client) {}

  private final ArrayDeque<Entry> entries = new ArrayDeque<>();
  private final AclOptions options;

  AclLog(AclOptions options) {
    this.options = options;
  }

  public void add(
      String reason, String context, String object, String user, long nowMillis, String client) {
    long count = 1;
    Iterator<Entry> recent = entries.iterator();
    for (int i = 0; i < ENTRIES_SEARCHED && recent.hasNext(); i++) {
      Entry entry = recent.next();
      if (entry.reason.equals(reason)
          && entry.context.equals(context)
          && entry.object.equals(cut(object))
          && entry.user.equals(cut(user))
          && nowMillis - entry.atMillis <= GROUPING_MILLIS) {
        count += entry.count;
        recent.remove();
        break;
      }
    }
    entries.addFirst(
        new Entry(count, reason, context, cut(object), cut(user), nowMillis, cut(client)));
    while (entries.size() > options.logLength) {
      entries.removeLast();
    }
  }

  private static String cut(String field) {
    return field.substring(0, Math.min(field.length(), MAX_FIELD_CHARS));
  }

  public List<Entry> latest(long count) {
    return entries.stream().limit(Math.max(0, count)).toList();
  }

  public void clear() {
    entries.clear();
  }
}
