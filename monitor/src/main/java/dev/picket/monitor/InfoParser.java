package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Reads INFO text. Fields that are missing or malformed take harmless defaults. */
public final class InfoParser {
  public static final int DEFAULT_PRIORITY = 100;
  private static final Set<String> WANTED =
      Set.of(
          "run_id",
          "uptime_in_seconds",
          "loading",
          "aof_enabled",
          "aof_base_size",
          "rdb_last_load_keys_loaded",
          "sync_full",
          "role",
          "master_host",
          "master_port",
          "master_link_status",
          "master_last_io_seconds_ago",
          "master_link_down_since_seconds",
          "slave_priority",
          "slave_repl_offset",
          "replica_announced",
          "master_replid",
          "master_replid2",
          "master_repl_offset",
          "second_repl_offset");

  private static final BitSet WANTED_SHAPES = new BitSet();

  static {
    WANTED.forEach(name -> WANTED_SHAPES.set(shape(name.charAt(0), name.length())));
  }

  private final Map<String, String> fields = new HashMap<>();
  private final List<ServerInfo.Follower> followers = new ArrayList<>();
  private long keys;

  private InfoParser() {}

  /** Empty unless the reply is INFO text that names a role. */
  public static Optional<ServerInfo> parse(Reply reply) {
    if (!(reply instanceof Reply.Bulk bulk)) {
      return Optional.empty();
    }
    InfoParser parser = new InfoParser();
    parser.readLines(bulk.text());
    return parser.result();
  }

  /** Nine lines in ten are of no interest, and are passed without making a string of them. */
  private void readLines(String text) {
    int colon = -1;
    for (int start = 0, end; start < text.length(); start = end + 1) {
      end = indexOrEnd(text, '\n', start);
      colon = colon < start ? indexOrEnd(text, ':', start) : colon;
      if (start < colon
          && colon < end
          && mayBeWanted(text.charAt(start), colon - start, text.charAt(colon - 1))) {
        read(text.substring(start, colon), text.substring(colon + 1, end).stripTrailing());
      }
    }
  }

  private static int indexOrEnd(String text, char wanted, int from) {
    int index = text.indexOf(wanted, from);
    return index < 0 ? text.length() : index;
  }

  private static boolean mayBeWanted(char first, int length, char last) {
    return WANTED_SHAPES.get(shape(first, length)) || Character.isDigit(last);
  }

  private static int shape(char first, int length) {
    return ((length << Byte.SIZE) | (first & 0xFF)) & 0xFFFF;
  }

  private void read(String name, String value) {
    if (WANTED.contains(name)) {
      fields.put(name, value);
    } else if (isNumbered(name, "slave")) {
      readFollower(value.split(",", -1));
    } else if (isNumbered(name, "db")) {
      long count = number(attribute(value.split(",", -1), "keys="), 0);
      keys = Math.max(keys, keys + count);
    }
  }

  private void readFollower(String[] parts) {
    // Servers before 2.8 give "ip,port,state" without names.
    boolean positional = parts.length >= 3 && parts[0].indexOf('=') < 0;
    String host = positional ? parts[0] : attribute(parts, "ip=");
    long port = number(positional ? parts[1] : attribute(parts, "port="), 0);
    String state = positional ? parts[2] : attribute(parts, "state=");
    if (HostNames.isPlausible(host) && port > 0 && port <= 65535) {
      followers.add(
          new ServerInfo.Follower(
              new Address(host, (int) port),
              state.equals("online"),
              number(attribute(parts, "lag="), 0),
              number(attribute(parts, "offset="), 0)));
    }
  }

  private Optional<ServerInfo> result() {
    boolean master = text("role").equals("master");
    if (!master && !text("role").equals("slave")) {
      return Optional.empty();
    }
    String previousId = text("master_replid2");
    History history =
        new History(
            text("master_replid"),
            Math.max(field("master_repl_offset", 0), field("slave_repl_offset", 0)),
            previousId.equals("0".repeat(previousId.length())) ? "" : previousId,
            field("second_repl_offset", 0) - 1);
    boolean appendOnly = field("aof_enabled", 0) == 1;
    String loadedSize = appendOnly ? "aof_base_size" : "rdb_last_load_keys_loaded";
    return Optional.of(
        new ServerInfo(
            text("run_id"),
            field("uptime_in_seconds", 0),
            field("loading", 0) == 1,
            keys == 0 || field(loadedSize, -1) == 0,
            appendOnly,
            keys,
            history,
            master ? null : new Address(text("master_host"), smallField("master_port", 0)),
            text("master_link_status").equals("up"),
            smallField("master_link_down_since_seconds", 0),
            smallField("master_last_io_seconds_ago", 0),
            smallField("slave_priority", DEFAULT_PRIORITY),
            field("replica_announced", 1) != 0,
            field("sync_full", 0),
            List.copyOf(followers)));
  }

  private String text(String name) {
    return fields.getOrDefault(name, "");
  }

  private long field(String name, long fallback) {
    return number(text(name), fallback);
  }

  private int smallField(String name, int fallback) {
    return (int) Math.max(-1, Math.min(Integer.MAX_VALUE, field(name, fallback)));
  }

  private static boolean isNumbered(String name, String prefix) {
    return name.length() > prefix.length()
        && name.startsWith(prefix)
        && Character.isDigit(name.charAt(prefix.length()));
  }

  private static String attribute(String[] parts, String prefix) {
    for (String part : parts) {
      if (part.startsWith(prefix)) {
        return part.substring(prefix.length());
      }
    }
    return "";
  }

  static long number(String text, long fallback) {
    if (text.isEmpty()) {
      return fallback;
    }
    try {
      return Long.parseLong(text);
    } catch (NumberFormatException malformed) {
      return fallback;
    }
  }
}
