package dev.picket.store.bitmap;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.collection.Allowance;
import dev.picket.store.engine.Request;
import java.util.Arrays;

/** How far into a string a client may reach. What the master or the AOF holds was within limits. */
final class Offsets {
  private static final String OUT_OF_RANGE = "ERR bit offset is not an integer or out of range";

  /** The longest array, less what a {@link GrowingString} keeps spare. */
  private static final int MAX_MEBIBYTES = 1920;

  private static final Allowance GROWTH = Allowance.ofValue("a bitmap", MAX_MEBIBYTES);

  private Offsets() {}

  static long ofBit(Request request, int index) {
    return checked(request, request.integer(index, OUT_OF_RANGE));
  }

  /** With a leading {@code #} it counts fields of that width instead of bits. */
  static long ofField(Request request, int index, int width) {
    byte[] word = request.arg(index);
    if (word.length == 0 || word[0] != '#') {
      return ofBit(request, index);
    }
    long fields = Text.parseLong(Arrays.copyOfRange(word, 1, word.length)).orElse(-1);
    return checked(request, fields < 0 || fields > Long.MAX_VALUE / width ? -1 : fields * width);
  }

  private static long checked(Request request, long offset) {
    long limit = (long) MAX_MEBIBYTES << 20;
    if (request.call() != null) {
      limit = Math.min(limit, request.engine().server().clients().configuredMaxBulkBytes());
    }
    if (offset < 0 || offset >> 3 >= limit) {
      throw new CommandException(OUT_OF_RANGE);
    }
    return offset;
  }

  /** The length that a string needs to hold this bit, unless it may not grow that far. */
  static int lengthToHold(Request request, Bitmap bitmap, long bit) {
    int needed = (int) (bit >> 3) + 1;
    if (needed > bitmap.length && request.call() != null) {
      GROWTH.check(needed);
    }
    return Math.max(needed, bitmap.length);
  }
}
