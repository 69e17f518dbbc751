package dev.picket.resp.link;

import java.util.List;

/** What came back for a command sent on a {@link Link}, which always speaks RESP2. */
public sealed interface Reply {
  /** A simple string. */
  record Status(String text) implements Reply {}

  /** An error reply, without its leading minus sign. */
  record Refusal(String text) implements Reply {}

  /** An integer. */
  record Int(long value) implements Reply {}

  /** A bulk string. */
  record Bulk(String text) implements Reply {}

  /** A null bulk string or a null array. */
  record Nil() implements Reply {}

  /** An array. */
  record Array(List<Reply> items) implements Reply {}

  /** The link closed first, so the command may or may not have run. */
  record Lost(String cause) implements Reply {}
}
