package dev.picket.sentinel.command;

import dev.picket.resp.server.CommandException;

/** The errors that {@code SENTINEL SET} and {@code SENTINEL DEBUG} share. */
final class Errors {
  private Errors() {}

  static CommandException unknownOption(String subcommand, String option) {
    return new CommandException(
        "ERR Unknown option or number of arguments for SENTINEL "
            + subcommand
            + " '"
            + option
            + "'");
  }

  static CommandException invalidArgument(String subcommand, String option, String value) {
    return new CommandException(
        "ERR Invalid argument '" + value + "' for SENTINEL " + subcommand + " '" + option + "'");
  }
}
