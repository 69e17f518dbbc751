package dev.picket.store.bitmap;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.GrowingString;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;

/** BITFIELD and BITFIELD_RO. Every step is read before the first one runs. */
final class BitFields {
  private enum Verb {
    GET,
    SET,
    INCRBY
  }

  private enum Overflow {
    WRAP,
    SAT,
    FAIL
  }

  private record Step(Verb verb, Field field, long number, Overflow overflow) {}

  private BitFields() {}

  /** A request that only gets needs only the right to read. */
  static void findKey(byte[][] words, KeySpec.Found found) {
    int at = 2;
    while (at < words.length) {
      String word = Text.lower(Text.prefix(words[at], "overflow".length() + 1));
      if (!word.equals("get") && !word.equals("overflow")) {
        break;
      }
      at += word.equals("get") ? 3 : 2;
    }
    found.key(words[1], at == words.length ? KeyUse.READ : KeyUse.EXCHANGE);
  }

  static void run(Request request) {
    List<Step> steps = parse(request);
    long lastWritten = -1;
    for (Step step : steps) {
      if (step.verb != Verb.GET) {
        lastWritten = Math.max(lastWritten, step.field.lastBit());
      }
    }
    if (lastWritten < 0) {
      request.countReads(true);
      Bitmap bitmap = Bitmap.of(request.db().find(request.arg(1)));
      request.reply().array(steps.size());
      steps.forEach(step -> request.reply().integer(step.field.read(bitmap)));
    } else if (request.command().has(Flag.READONLY)) {
      throw new CommandException("ERR BITFIELD_RO only supports the GET subcommand");
    } else {
      write(request, steps, lastWritten);
    }
  }

  private static void write(Request request, List<Step> steps, long lastWritten) {
    byte[] key = request.arg(1);
    Object value = request.db().find(key);
    Bitmap bitmap = Bitmap.of(value);
    int length = Offsets.lengthToHold(request, bitmap, lastWritten);
    boolean grows = length > bitmap.length;
    // Editing may copy the string, so it waits for a real change.
    GrowingString string = null;
    RespWriter out = request.reply().array(steps.size());
    for (Step step : steps) {
      Field field = step.field;
      long old = field.read(bitmap);
      OptionalLong result = step.verb == Verb.GET ? OptionalLong.of(old) : resultOf(step, old);
      if (result.isEmpty()) {
        out.nil();
        continue;
      }
      out.integer(step.verb == Verb.SET ? old : result.getAsLong());
      if (step.verb != Verb.GET && (grows || result.getAsLong() != old)) {
        if (string == null) {
          string = GrowingString.edit(request.db(), key, value);
          bitmap = new Bitmap(string.reach(length), length);
        }
        bitmap.set(field.offset(), field.width(), result.getAsLong());
      }
    }
    if (string != null) {
      request.db().edited(key, string);
      request.announce(KeyEvent.SETBIT, key);
    } else if (grows) {
      // Redis makes room even for steps that all fail.
      string = GrowingString.edit(request.db(), key, value);
      string.reach(length);
      request.db().edited(key, string);
    }
  }

  /** Empty if the step fails. */
  private static OptionalLong resultOf(Step step, long old) {
    Field field = step.field;
    boolean sets = step.verb == Verb.SET;
    Field.Fit fit = sets ? field.fit(step.number) : field.fitOfSum(old, step.number);
    return switch (fit == Field.Fit.WITHIN ? Overflow.WRAP : step.overflow) {
      case WRAP -> OptionalLong.of(field.wrap(sets ? step.number : old + step.number));
      case SAT -> OptionalLong.of(fit == Field.Fit.ABOVE ? field.max() : field.min());
      case FAIL -> OptionalLong.empty();
    };
  }

  private static List<Step> parse(Request request) {
    List<Step> steps = new ArrayList<>();
    Overflow overflow = Overflow.WRAP;
    int at = 2;
    while (at < request.size()) {
      String word = request.keyword(at);
      if (word.equals("overflow") && at + 1 < request.size()) {
        overflow = parseOverflow(request.keyword(at + 1));
        at += 2;
        continue;
      }
      Verb verb =
          switch (word) {
            case "get" -> Verb.GET;
            case "set" -> Verb.SET;
            case "incrby" -> Verb.INCRBY;
            default -> throw CommandException.syntax();
          };
      int next = at + (verb == Verb.GET ? 3 : 4);
      if (next > request.size()) {
        throw CommandException.syntax();
      }
      Field field = Field.parse(request, at + 1);
      steps.add(new Step(verb, field, verb == Verb.GET ? 0 : request.integer(at + 3), overflow));
      at = next;
    }
    return steps;
  }

  private static Overflow parseOverflow(String word) {
    return switch (word) {
      case "wrap" -> Overflow.WRAP;
      case "sat" -> Overflow.SAT;
      case "fail" -> Overflow.FAIL;
      default -> throw new CommandException("ERR Invalid OVERFLOW type specified");
    };
  }
}
