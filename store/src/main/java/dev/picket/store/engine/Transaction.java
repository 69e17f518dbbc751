package dev.picket.store.engine;

import dev.picket.resp.codec.RequestParser;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.Flag;
import java.util.ArrayList;
import java.util.List;

/** The commands between MULTI and EXEC. */
final class Transaction {
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Queued(Command command, byte[][] words) {}

  final List<Queued> queue = new ArrayList<>();
  long bytes;
  boolean mayReplicate;
  boolean addsData;

  /** Set when a command was refused, after which EXEC runs none. */
  boolean spoiled;

  void add(Command command, byte[][] words) {
    queue.add(new Queued(command, words));
    mayReplicate |= command.mayReplicate();
    addsData |= command.has(Flag.DENYOOM);
    bytes += RequestParser.bytesOf(words);
  }
}
