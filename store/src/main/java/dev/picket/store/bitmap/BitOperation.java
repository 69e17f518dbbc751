package dev.picket.store.bitmap;

import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import java.util.Arrays;
import java.util.List;

/** BITOP. A string that is shorter than the longest counts as padded with zeros. */
enum BitOperation {
  AND {
    @Override
    void apply(byte[] result, byte[] operand, int length) {
      for (int i = 0; i < length; i++) {
        result[i] &= operand[i];
      }
      Arrays.fill(result, length, result.length, (byte) 0);
    }
  },
  OR {
    @Override
    void apply(byte[] result, byte[] operand, int length) {
      for (int i = 0; i < length; i++) {
        result[i] |= operand[i];
      }
    }
  },
  XOR {
    @Override
    void apply(byte[] result, byte[] operand, int length) {
      for (int i = 0; i < length; i++) {
        result[i] ^= operand[i];
      }
    }
  };

  abstract void apply(byte[] result, byte[] operand, int length);

  static void run(Request request) {
    String name = request.keyword(1);
    BitOperation operation =
        switch (name) {
          case "and" -> AND;
          case "or" -> OR;
          case "xor", "not" -> XOR;
          default -> throw CommandException.syntax();
        };
    boolean inverts = name.equals("not");
    if (inverts && request.size() != 4) {
      throw new CommandException("ERR BITOP NOT must be called with a single source key.");
    }
    request.countReads(true);
    List<Bitmap> operands =
        Arrays.stream(request.args(3)).map(key -> Bitmap.of(request.db().find(key))).toList();
    byte[] result = new byte[operands.stream().mapToInt(bits -> bits.length).max().orElseThrow()];
    if (inverts || operation == AND) {
      Arrays.fill(result, (byte) -1);
    }
    operands.forEach(operand -> operation.apply(result, operand.bytes, operand.length));

    byte[] target = request.arg(2);
    if (result.length > 0) {
      request.db().put(target, result);
      request.announce(KeyEvent.SET, target);
    } else if (request.db().remove(target)) {
      request.announce(KeyEvent.DEL, target);
    }
    request.reply().integer(result.length);
  }
}
