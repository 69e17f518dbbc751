package dev.picket.resp.server;

import java.util.List;

/** What a command does with a key. The labels are those that COMMAND reports. */
public enum KeyUse {
  /** Returns its data, as GET does. */
  READ("RO", "access"),
  /** Returns only something about it, as STRLEN does. */
  INSPECT("RO"),
  /** Returns its data and may change how that is stored, as PFCOUNT does. */
  READ_AND_CACHE("RW", "access"),
  /** Changes data without returning any, as HSET does. */
  UPDATE("RW", "update"),
  /** Only adds, as LPUSH does. */
  INSERT("RW", "insert"),
  /** Reads and adds, as PFMERGE does. */
  MERGE("RW", "access", "insert"),
  /** Only takes away, as HDEL does. */
  DELETE("RW", "delete"),
  /** Takes away and returns, as LPOP does. */
  TAKE("RW", "access", "delete"),
  /** Changes and returns, as INCR does. */
  EXCHANGE("RW", "access", "update"),
  /** Replaces the whole value, as MSET does. */
  OVERWRITE("OW", "update"),
  /** Sets a value where there is none, as SETNX does. */
  CREATE("OW", "insert"),
  /** Removes the key, as DEL does. */
  REMOVE("RM", "delete"),
  /** Is routed like a key, but is a shard channel. */
  NOT_KEY("not_key");

  private final String labels;
  final boolean reads;
  final boolean writes;

  KeyUse(String... labels) {
    this.labels = String.join(" ", labels);
    this.reads = this.labels.contains("access");
    this.writes = this.labels.matches("(RW|OW|RM).*(update|insert|delete)");
  }

  public List<String> labels() {
    return List.of(labels.split(" ", -1));
  }
}
