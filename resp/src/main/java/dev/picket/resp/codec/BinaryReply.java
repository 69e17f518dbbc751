package dev.picket.resp.codec;

import dev.picket.resp.link.Reply;
import dev.picket.resp.text.Text;

/** A reply in which a bulk string that stands alone has not been turned into text. */
public sealed interface BinaryReply {
  Reply asText();

  /** A bulk string. The array belongs to the receiver. */
  @SuppressWarnings("ArrayRecordComponent") // Handed over once, and never compared.
  record Bytes(byte[] value) implements BinaryReply {
    @Override
    public Reply asText() {
      return new Reply.Bulk(Text.of(value));
    }
  }

  /** Anything else, including an error and {@link Reply.Lost}. */
  record Other(Reply reply) implements BinaryReply {
    @Override
    public Reply asText() {
      return reply;
    }
  }
}
