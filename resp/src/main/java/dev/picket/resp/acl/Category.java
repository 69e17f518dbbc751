package dev.picket.resp.acl;

import dev.picket.resp.text.Text;
import java.util.Arrays;
import java.util.Optional;

/** The groups of commands that an ACL rule can name, in the order in which Redis lists them. */
public enum Category {
  KEYSPACE,
  READ,
  WRITE,
  SET,
  SORTEDSET,
  LIST,
  HASH,
  STRING,
  BITMAP,
  HYPERLOGLOG,
  GEO,
  STREAM,
  PUBSUB,
  ADMIN,
  FAST,
  SLOW,
  BLOCKING,
  DANGEROUS,
  CONNECTION,
  TRANSACTION,
  SCRIPTING;

  public static Optional<Category> parse(String name) {
    return Arrays.stream(values()).filter(c -> c.label().equals(Text.lower(name))).findAny();
  }

  public String label() {
    return Text.lower(name());
  }
}
