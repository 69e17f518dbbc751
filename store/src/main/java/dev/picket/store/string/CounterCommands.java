package dev.picket.store.string;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.GrowingString;
import java.util.List;

/** INCR and its kin. */
final class CounterCommands {
  private static final String NOT_A_FLOAT = "ERR value is not a valid float";
  private static final byte[] KEEPTTL = Text.bytes("KEEPTTL");

  private CounterCommands() {}

  static List<Command> commands() {
    return List.of(
        counter("incr", 2, request -> add(request, 1)).help("<key>", "Add one to a number."),
        counter("decr", 2, request -> add(request, -1)).help("<key>", "Take one from a number."),
        counter("incrby", 3, request -> add(request, request.integer(2)))
            .help("<key> <amount>", "Add to a number."),
        counter("decrby", 3, CounterCommands::subtract)
            .help("<key> <amount>", "Take from a number."),
        counter("incrbyfloat", 3, CounterCommands::addFloat)
            .help("<key> <amount>", "Add to a number that may have a fraction."));
  }

  private static Command counter(String name, int arity, Action action) {
    return Action.command(name, arity, action).flags(WRITE, DENYOOM, FAST).key(KeyUse.EXCHANGE);
  }

  private static void subtract(Request request) {
    long amount = request.integer(2);
    if (amount == Long.MIN_VALUE) {
      throw new CommandException("ERR decrement would overflow");
    }
    add(request, -amount);
  }

  private static void add(Request request, long amount) {
    Object value = request.db().find(request.arg(1));
    long old =
        value == null
            ? 0
            : Text.parseLong(GrowingString.bytesOf(value))
                .orElseThrow(() -> new CommandException(CommandException.NOT_AN_INTEGER));
    long sum = old + amount;
    if (amount > 0 ? sum < old : sum > old) {
      throw new CommandException("ERR increment or decrement would overflow");
    }
    request.db().edited(request.arg(1), Text.bytes(sum));
    request.announce(KeyEvent.INCRBY, request.arg(1));
    request.reply().integer(sum);
  }

  /** The result is what is propagated, since a replica's arithmetic may round otherwise. */
  private static void addFloat(Request request) {
    Object value = request.db().find(request.arg(1));
    LongDouble old =
        value == null
            ? LongDouble.ZERO
            : LongDouble.parse(GrowingString.bytesOf(value), NOT_A_FLOAT);
    byte[] sum = old.plus(LongDouble.parse(request.arg(2), NOT_A_FLOAT));
    request.db().edited(request.arg(1), sum);
    request.announce(KeyEvent.INCRBYFLOAT, request.arg(1));
    request.propagateAs("SET", request.arg(1), sum, KEEPTTL);
    request.reply().bulk(sum);
  }
}
