package dev.picket.store.bitmap;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.GrowingString;
import java.util.stream.Stream;

/** The commands that treat a string as bits. */
public final class BitmapCommands {
  private static final String NOT_A_BIT = "ERR bit is not an integer or out of range";

  private BitmapCommands() {}

  public static void addTo(CommandTable table) {
    Stream.of(
            Action.command("setbit", 4, BitmapCommands::set)
                .flags(WRITE, DENYOOM)
                .key(KeyUse.EXCHANGE)
                .help("<key> <offset> 0|1", "Set a bit and get the old one."),
            Action.command("getbit", 3, BitmapCommands::get)
                .flags(READONLY, FAST)
                .key(KeyUse.READ)
                .help("<key> <offset>", "Get a bit."),
            Action.command("bitcount", -2, BitmapCommands::count)
                .flags(READONLY)
                .key(KeyUse.READ)
                .help("<key> [<first> <last> [BYTE|BIT]]", "Count the bits that are set."),
            Action.command("bitpos", -3, BitmapCommands::find)
                .flags(READONLY)
                .key(KeyUse.READ)
                .help("<key> 0|1 [<first> [<last> [BYTE|BIT]]]", "Find the first such bit."),
            Action.command("bitop", -4, BitOperation::run)
                .flags(WRITE, DENYOOM)
                .keys(
                    KeySpec.range(2, 2, 1, KeyUse.OVERWRITE), KeySpec.range(3, -1, 1, KeyUse.READ))
                .help("AND|OR|XOR|NOT <target> <key> ...", "Combine strings bit by bit."),
            Action.command("bitfield", -2, BitFields::run)
                .flags(WRITE, DENYOOM)
                .keys(
                    new KeySpec.Variable(
                        new KeySpec.Range(1, 1, 1, KeyUse.EXCHANGE),
                        KeyUse.EXCHANGE,
                        BitFields::findKey))
                .help(
                    "<key> [GET <type> <offset> | SET|INCRBY <type> <offset> <number> | OVERFLOW WRAP|SAT|FAIL] ...",
                    "Get and change integers of any width within a string."),
            Action.command("bitfield_ro", -2, BitFields::run)
                .flags(READONLY, FAST)
                .key(KeyUse.READ)
                .help(
                    "<key> [GET <type> <offset>] ...",
                    "Get integers of any width within a string."))
        .forEach(command -> table.add(command.in(Category.BITMAP)));
  }

  private static void get(Request request) {
    long offset = Offsets.ofBit(request, 2);
    request.reply().integer(Bitmap.of(request.db().find(request.arg(1))).get(offset));
  }

  private static void set(Request request) {
    long offset = Offsets.ofBit(request, 2);
    long bit = request.integer(3, NOT_A_BIT);
    if (bit != 0 && bit != 1) {
      throw new CommandException(NOT_A_BIT);
    }
    byte[] key = request.arg(1);
    Object value = request.db().find(key);
    Bitmap before = Bitmap.of(value);
    int length = Offsets.lengthToHold(request, before, offset);
    int old = before.get(offset);
    if (old != bit || length > before.length) {
      GrowingString string = GrowingString.edit(request.db(), key, value);
      new Bitmap(string.reach(length), length).set(offset, 1, bit);
      request.db().edited(key, string);
      request.announce(KeyEvent.SETBIT, key);
    }
    request.reply().integer(old);
  }

  private static void count(Request request) {
    Object value = request.db().find(request.arg(1));
    request.reply().integer(value == null ? 0 : count(request, Bitmap.of(value)));
  }

  private static long count(Request request, Bitmap bitmap) {
    if (request.size() == 2) {
      return bitmap.count(0, (long) Byte.SIZE * bitmap.length);
    }
    if (request.size() == 3 || request.size() > 5) {
      throw CommandException.syntax();
    }
    long first = request.integer(2);
    long last = request.integer(3);
    if (last < first && first < 0) {
      return 0;
    }
    Range range = Range.of(bitmap, first, last, unitBits(request, 4));
    return bitmap.count(range.from, range.to);
  }

  private static void find(Request request) {
    long bit = request.integer(2);
    if (bit != 0 && bit != 1) {
      throw new CommandException("ERR The bit argument must be 1 or 0.");
    }
    Object value = request.db().find(request.arg(1));
    request.reply().integer(value == null ? -bit : find(request, Bitmap.of(value), (int) bit));
  }

  private static long find(Request request, Bitmap bitmap, int bit) {
    if (request.size() > 6) {
      throw CommandException.syntax();
    }
    long first = request.size() > 3 ? request.integer(3) : 0;
    int unitBits = unitBits(request, 5);
    boolean bounded = request.size() > 4;
    Range range = Range.of(bitmap, first, bounded ? request.integer(4) : -1, unitBits);
    long found = bitmap.find(bit, range.from, range.to);
    // Unless the client has named an end, zeros follow the string.
    return found < 0 && bit == 0 && !bounded && range.from < range.to ? range.to : found;
  }

  private static int unitBits(Request request, int index) {
    return switch (index < request.size() ? request.keyword(index) : "byte") {
      case "byte" -> Byte.SIZE;
      case "bit" -> 1;
      default -> throw CommandException.syntax();
    };
  }

  /** The bits from one up to, but without, another. */
  private record Range(long from, long to) {
    /** Negative indexes count from the end, and stop at the start. */
    static Range of(Bitmap bitmap, long first, long last, int unitBits) {
      long units = (long) Byte.SIZE * bitmap.length / unitBits;
      long from = first < 0 ? Math.max(0, first + units) : first;
      long through = Math.min(units - 1, last < 0 ? Math.max(0, last + units) : last);
      return from > through
          ? new Range(0, 0)
          : new Range(from * unitBits, (through + 1) * unitBits);
    }
  }
}
