package dev.picket.resp.codec;

import dev.picket.resp.link.Reply;
import dev.picket.resp.text.Text;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Parses a stream of RESP2 replies piece by piece. */
public final class ReplyParser {
  public static final int MAX_REPLY_BYTES = 4 << 20;
  public static final int MAX_DEPTH = 8;

  /** What an item costs in memory beyond its bytes, so that many tiny ones count too. */
  private static final int ITEM_OVERHEAD_BYTES = 64;

  private record OpenArray(long size, List<Reply> items) {}

  private final Scanner scanner = new Scanner();
  private final ArrayDeque<OpenArray> open = new ArrayDeque<>(2);
  private int bulkLength = -1;
  private long replyBytes;

  /** The next reply, or null once all of the input, a heap buffer, has been taken in. */
  public @Nullable BinaryReply next(ByteBuffer in) throws ProtocolException {
    while (in.hasRemaining()) {
      BinaryReply item = bulkLength >= 0 ? readBulk(in) : readHeader(in);
      while (item != null && !open.isEmpty()) {
        OpenArray array = open.element();
        array.items.add(item.asText());
        item =
            array.items.size() < array.size
                ? null
                : new BinaryReply.Other(new Reply.Array(List.copyOf(open.pop().items)));
      }
      if (item != null) {
        replyBytes = 0;
        scanner.forgetLine();
        return item;
      }
    }
    return null;
  }

  private @Nullable BinaryReply readBulk(ByteBuffer in) {
    byte[] bytes = scanner.readBulk(in, bulkLength);
    if (bytes == null) {
      return null;
    }
    bulkLength = -1;
    return new BinaryReply.Bytes(bytes);
  }

  private @Nullable BinaryReply readHeader(ByteBuffer in) throws ProtocolException {
    boolean complete = scanner.readLine(in);
    if (scanner.lineTooLong(complete)) {
      throw new ProtocolException("a reply line is over " + Scanner.MAX_LINE_BYTES + " bytes");
    }
    if (!complete) {
      return null;
    }
    charge(ITEM_OVERHEAD_BYTES);
    Reply reply =
        switch (scanner.lineType()) {
          case '+' -> new Reply.Status(text());
          case '-' -> new Reply.Refusal(text());
          case ':' ->
              new Reply.Int(
                  Text.parseLong(text())
                      .orElseThrow(() -> new ProtocolException("invalid integer reply")));
          case '$' -> startBulk(length());
          case '*' -> startArray(length());
          default ->
              throw new ProtocolException(
                  "a reply starts with " + Text.hexEscape((byte) scanner.lineType()));
        };
    return reply == null ? null : new BinaryReply.Other(reply);
  }

  private @Nullable Reply startBulk(long length) throws ProtocolException {
    if (length < 0) {
      return new Reply.Nil();
    }
    charge(length);
    bulkLength = (int) length;
    return null;
  }

  private @Nullable Reply startArray(long size) throws ProtocolException {
    if (size <= 0) {
      return size < 0 ? new Reply.Nil() : new Reply.Array(List.of());
    }
    if (open.size() == MAX_DEPTH) {
      throw new ProtocolException("a reply is nested more than " + MAX_DEPTH + " deep");
    }
    open.push(new OpenArray(size, new ArrayList<>()));
    return null;
  }

  private String text() throws ProtocolException {
    String text = scanner.lineText(1);
    charge(text.length());
    return text;
  }

  private long length() throws ProtocolException {
    long length = scanner.lineLength();
    if (length < -1) {
      throw new ProtocolException("invalid length in a reply");
    }
    return length;
  }

  private void charge(long bytes) throws ProtocolException {
    if (bytes > MAX_REPLY_BYTES - replyBytes) {
      throw new ProtocolException("a reply is over " + MAX_REPLY_BYTES + " bytes");
    }
    replyBytes += bytes;
  }
}
