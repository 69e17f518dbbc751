package dev.picket.store.engine;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;

/** What a command does with the data. It runs for clients, for the master and for the AOF. */
public interface Action extends Command.Handler {
  /** Writes one reply, blocks, or throws a CommandException before it has changed anything. */
  void run(Request request);

  @Override
  default void handle(Call call) {
    throw new IllegalStateException("an action runs only through the engine");
  }

  /** A command as {@link Command#of} describes it. */
  static Command command(String name, int arity, Action action) {
    return Command.of(name, arity, action);
  }
}
