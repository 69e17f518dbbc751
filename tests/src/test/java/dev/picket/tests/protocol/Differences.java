package dev.picket.tests.protocol;

import dev.picket.tests.protocol.Wire.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Every way in which Picket's replies are meant to differ from those of Redis Sentinel 7.0. */
final class Differences {
  /** Inline commands whose last reply differs, and a regular expression for Picket's. */
  record Intended(String why, String commands, String picketReply) {}

  static final List<Intended> COMMANDS =
      List.of(
          new Intended("PICKET is a sixteenth command", "COMMAND COUNT", ":16"),
          new Intended("HELP is in our own words", "SENTINEL HELP", ".*\\+MASTERS, .*"),
          new Intended(
              "DOCS has only a summary and a group",
              "COMMAND DOCS ping",
              ".*summary.*group, .connection]]"),
          new Intended("from Redis 7.2", "CLIENT SETINFO LIB-NAME x", "\\+OK"),
          new Intended("from Redis 7.2", "SENTINEL CONFIG GET loglevel", ".*loglevel, .notice]"),
          new Intended(
              "from Redis 7.2",
              "SENTINEL CONFIG SET announce-port 0 announce-port 0",
              "-ERR Duplicate argument.*"),
          new Intended("from Redis 7.4", "CLIENT KILL MAXAGE 999999", ":0"),
          new Intended("from Valkey 8", "SENTINEL GET-PRIMARY-ADDR-BY-NAME x", "\\*-1"),
          new Intended(
              "FAILOVER takes options", "SENTINEL FAILOVER x FORCE", "-ERR No such master.*"),
          new Intended(
              "ACL rules are kept as written, as in Redis 7.2",
              "ACL SETUSER d +@all -@dangerous +info\r\nACL GETUSER d",
              ".*\\+@all -@dangerous \\+info.*"),
          new Intended(
              "patterns are limited",
              "PSUBSCRIBE " + "x".repeat(1025),
              "-ERR .* at most 1024 bytes"),
          new Intended(
              "names are limited",
              "CLIENT SETNAME " + "x".repeat(1025),
              "-ERR .* over 1024 bytes."));

  /** Fields that Picket adds to INFO and CLIENT LIST. */
  private static final String ADDED_FIELDS =
      "(sentinel_total_tilt|picket_|raft_|lib-|fault|# Raft|# Faults).*";

  /** Picket adds fields of its own to a master, replica or peer after these. */
  private static final String LAST_STOCK_FIELDS =
      "parallel-syncs|replica-announced|voted-leader-epoch";

  /** Numbers that differ between any two processes. Each sentinel's only peer is the other. */
  private static final String VARYING_FIELDS =
      "id|version|last-.*|info-refresh|role-reported-time|link-pending-commands|slave-repl-offset"
          + "|age-seconds";

  private static final String COMPARED_INFO_FIELDS = "#.*|redis_mode:.*|sentinel_.*|master\\d.*";
  private static final String COMPARED_CLIENT_FIELDS =
      "(name|flags|db|p?sub|cmd|user|redir|resp)=.*";

  private Differences() {}

  /** The reply without what may differ. Types, names and order remain. */
  static Value comparable(Value reply) {
    List<Value> items = new ArrayList<>();
    boolean instance = !reply.items().isEmpty() && reply.items().get(0).text().equals("name");
    boolean peer = reply.items().stream().anyMatch(item -> item.text().equals("voted-leader"));
    String field = "";
    for (Value item : reply.items()) {
      boolean varies = field.matches(VARYING_FIELDS) || (peer && field.equals("port"));
      items.add(varies ? item.withText(item.text().replaceAll("[\\d.]+", "N")) : comparable(item));
      if (instance && field.matches(LAST_STOCK_FIELDS)) {
        break;
      }
      field = items.size() % 2 == 1 ? item.text() : "";
    }
    if (items.size() == 2 && items.get(1).text().startsWith("# Server")) {
      return reply.withText("an age and a data server's INFO").withItems(List.of());
    }
    return reply.withItems(items).withText(comparable(reply.text()));
  }

  private static String comparable(String text) {
    if (text.startsWith("# ")) {
      return fields(text, "\r\n", COMPARED_INFO_FIELDS, ":.*");
    }
    if (text.matches("(?s)(txt:)?id=.*")) {
      return fields(text.strip(), " ", COMPARED_CLIENT_FIELDS, "=.*");
    }
    return text.matches("[0-9a-f]{40}") && text.chars().distinct().count() > 1 ? "an id" : text;
  }

  private static String fields(String text, String separator, String compared, String value) {
    return List.of(text.split(separator, -1)).stream()
        .filter(field -> !field.isEmpty() && !field.matches(ADDED_FIELDS))
        .map(field -> field.matches(compared) ? field : field.replaceAll(value, ""))
        .collect(Collectors.joining(" "));
  }
}
