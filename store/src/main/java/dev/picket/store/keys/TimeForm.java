package dev.picket.store.keys;

import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.Request;

/** The four ways in which a command can name the time at which a key expires. */
public enum TimeForm {
  EX(1000, true),
  PX(1, true),
  EXAT(1000, false),
  PXAT(1, false);

  final int unitMillis;
  final boolean relative;

  TimeForm(int unitMillis, boolean relative) {
    this.unitMillis = unitMillis;
    this.relative = relative;
  }

  /** The argument as a Unix time in milliseconds. */
  long read(Request request, int index) {
    try {
      return Math.addExact(
          Math.multiplyExact(request.integer(index), unitMillis),
          relative ? request.keyspace().nowMillis() : 0);
    } catch (ArithmeticException e) {
      throw invalid(request);
    }
  }

  /** The same, for the commands that refuse zero and less. */
  public long readPositive(Request request, int index) {
    if (request.integer(index) <= 0) {
      throw invalid(request);
    }
    return read(request, index);
  }

  private static CommandException invalid(Request request) {
    return new CommandException(
        "ERR invalid expire time in '" + request.command().fullName() + "' command");
  }
}
