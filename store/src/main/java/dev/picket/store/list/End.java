package dev.picket.store.list;

import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;

/** One of the two ends of a list. */
enum End {
  LEFT(KeyEvent.LPUSH, KeyEvent.LPOP),
  RIGHT(KeyEvent.RPUSH, KeyEvent.RPOP);

  final KeyEvent pushed;
  final KeyEvent popped;
  final String popCommand;

  End(KeyEvent pushed, KeyEvent popped) {
    this.pushed = pushed;
    this.popped = popped;
    this.popCommand = popped.name();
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
