package dev.picket.store.list;

import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.Request;

/** One of the two ends of a list. */
enum End {
  LEFT("LPOP"),
  RIGHT("RPOP");

  final String popCommand;

  End(String popCommand) {
    this.popCommand = popCommand;
  }

  static End parse(Request request, int index) {
    return switch (request.keyword(index)) {
      case "left" -> LEFT;
      case "right" -> RIGHT;
      default -> throw CommandException.syntax();
    };
  }

  End opposite() {
    return this == LEFT ? RIGHT : LEFT;
  }
}
