package dev.picket.resp.codec;

import dev.picket.resp.config.Words;
import dev.picket.resp.text.Text;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Parses a stream of commands, inline or as arrays, piece by piece and with Redis's errors. */
public final class RequestParser {
  private static final int MAX_UNAUTHENTICATED_ARGUMENTS = 10;
  private static final int MAX_UNAUTHENTICATED_BULK_BYTES = 16 * 1024;
  private static final int FIRST_CAPACITY = 16;
  private static final int MAX_SHORT_CUT_WORDS = 64;

  /** What an argument costs in memory beyond its bytes, so that many empty ones count too. */
  public static final int ARGUMENT_OVERHEAD_BYTES = 32;

  private static final byte[][] NONE = {};

  private enum Expecting {
    REQUEST,
    INLINE,
    COUNT,
    LENGTH,
    BULK
  }

  private final Scanner scanner = new Scanner();
  private final WholeRequest shortCut = new WholeRequest();
  private final int maxBulkBytes;
  private Expecting expecting = Expecting.REQUEST;
  private byte[][] arguments = NONE;
  private int announced;
  private int received;
  private int bulkLength;
  private long argumentBytes;

  public RequestParser(int maxBulkBytes) {
    this.maxBulkBytes = Math.min(maxBulkBytes, Integer.MAX_VALUE - 16);
  }

  /**
   * The next command, which has at least one word, or null once all of the input has been taken in.
   *
   * @param in a heap buffer, which the parser does not read again after it has returned
   * @param authenticated whether the client may send more than a few small arguments
   */
  public byte @Nullable [][] next(ByteBuffer in, boolean authenticated) throws ProtocolException {
    byte[][] whole =
        expecting == Expecting.REQUEST
            ? shortCut.read(
                in,
                authenticated ? MAX_SHORT_CUT_WORDS : MAX_UNAUTHENTICATED_ARGUMENTS,
                authenticated
                    ? maxBulkBytes
                    : Math.min(maxBulkBytes, MAX_UNAUTHENTICATED_BULK_BYTES))
            : null;
    return whole != null ? whole : nextInPieces(in, authenticated);
  }

  private byte @Nullable [][] nextInPieces(ByteBuffer in, boolean authenticated)
      throws ProtocolException {
    while (in.hasRemaining()) {
      switch (expecting) {
        case REQUEST ->
            expecting = in.get(in.position()) == '*' ? Expecting.COUNT : Expecting.INLINE;
        case INLINE -> readInline(in);
        case COUNT -> readCount(in, authenticated);
        case LENGTH -> readLength(in, authenticated);
        case BULK -> readBulk(in);
      }
      if (expecting == Expecting.REQUEST && arguments.length > 0) {
        byte[][] request = arguments;
        arguments = NONE;
        argumentBytes = 0;
        scanner.forgetLine();
        return request;
      }
    }
    scanner.forgetLine();
    return null;
  }

  /** What a request takes of the heap while it is kept. */
  public static long bytesOf(byte[][] words) {
    long bytes = 0;
    for (byte[] word : words) {
      bytes += word.length + ARGUMENT_OVERHEAD_BYTES;
    }
    return bytes;
  }

  /** The memory held for an unfinished command. */
  public long heldBytes() {
    return argumentBytes + scanner.heldBytes();
  }

  private void readInline(ByteBuffer in) throws ProtocolException {
    if (readLine(in, "too big inline request")) {
      List<String> words =
          Words.split(scanner.lineText(0))
              .orElseThrow(() -> new ProtocolException("unbalanced quotes in request"));
      arguments = new byte[words.size()][];
      for (int i = 0; i < arguments.length; i++) {
        arguments[i] = Text.bytes(words.get(i));
      }
      expecting = Expecting.REQUEST;
    }
  }

  private void readCount(ByteBuffer in, boolean authenticated) throws ProtocolException {
    if (!readLine(in, "too big mbulk count string")) {
      return;
    }
    long count = scanner.lineLength();
    if (count == Scanner.NOT_A_NUMBER || count > Integer.MAX_VALUE) {
      throw new ProtocolException("invalid multibulk length");
    }
    if (count > MAX_UNAUTHENTICATED_ARGUMENTS && !authenticated) {
      throw new ProtocolException("unauthenticated multibulk length");
    }
    if (count <= 0) {
      expecting = Expecting.REQUEST;
      return;
    }
    announced = (int) count;
    received = 0;
    arguments = new byte[Math.min(announced, FIRST_CAPACITY)][];
    expecting = Expecting.LENGTH;
  }

  private void readLength(ByteBuffer in, boolean authenticated) throws ProtocolException {
    if (!readLine(in, "too big bulk count string")) {
      return;
    }
    if (scanner.lineType() != '$') {
      String got = Text.of(new byte[] {(byte) scanner.lineType()});
      throw new ProtocolException("expected '$', got '" + got + "'");
    }
    long length = scanner.lineLength();
    if (length < 0 || length > maxBulkBytes) {
      throw new ProtocolException("invalid bulk length");
    }
    if (length > MAX_UNAUTHENTICATED_BULK_BYTES && !authenticated) {
      throw new ProtocolException("unauthenticated bulk length");
    }
    bulkLength = (int) length;
    expecting = Expecting.BULK;
  }

  private void readBulk(ByteBuffer in) {
    byte[] bulk = scanner.readBulk(in, bulkLength);
    if (bulk == null) {
      return;
    }
    if (received == arguments.length) {
      arguments = Arrays.copyOf(arguments, (int) Math.min(announced, 2L * received));
    }
    arguments[received++] = bulk;
    argumentBytes += bulk.length + ARGUMENT_OVERHEAD_BYTES;
    expecting = received == announced ? Expecting.REQUEST : Expecting.LENGTH;
  }

  private boolean readLine(ByteBuffer in, String ifTooLong) throws ProtocolException {
    boolean complete = scanner.readLine(in);
    if (scanner.lineTooLong(complete)) {
      throw new ProtocolException(ifTooLong);
    }
    return complete;
  }
}
