package dev.picket.resp.server;

import java.util.Objects;

/** Thrown by a handler to answer with an error in place of whatever it has written. */
public final class CommandException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public static final String NOT_AN_INTEGER = "ERR value is not an integer or out of range";

  /** The text begins with the error's code, as in "ERR syntax error". */
  public CommandException(String text) {
    super(text, null, false, false);
  }

  public static CommandException syntax() {
    return new CommandException("ERR syntax error");
  }

  public static CommandException arity(Command command) {
    return new CommandException(
        "ERR wrong number of arguments for '" + command.fullName() + "' command");
  }

  @Override
  public String getMessage() {
    return Objects.requireNonNull(super.getMessage());
  }
}
