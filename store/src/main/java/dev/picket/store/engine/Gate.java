package dev.picket.store.engine;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Decides whether a client's command may run now, and what its refusal does to a transaction. */
public final class Gate {
  /** A reason to turn clients' commands away for now, such as being a read-only replica. */
  public interface Admission {
    /** Throws a CommandException to refuse. For an EXEC it is asked about each queued command. */
    void check(Command command);
  }

  private final Engine engine;
  private final List<Admission> admissions = new ArrayList<>();
  private BooleanSupplier makeRoom = () -> true;
  private boolean outOfMemory;

  Gate(Engine engine) {
    this.engine = engine;
  }

  /** Admissions are asked in the order in which they were added. */
  public void addAdmission(Admission admission) {
    admissions.add(admission);
  }

  /** Has it asked before each client's command whether the data is, or soon will be, in bounds. */
  public void limitMemory(BooleanSupplier makeRoom) {
    this.makeRoom = makeRoom;
  }

  /** Whether the data was over its limit, with nothing to evict, when the running command came. */
  public boolean isOutOfMemory() {
    return outOfMemory;
  }

  public static CommandException outOfMemory() {
    return new CommandException("OOM command not allowed when used memory > 'maxmemory'.");
  }

  void admit(Call call) {
    Transaction transaction = engine.session(call.client()).transaction;
    if (transaction != null && call.command().has(Flag.NO_MULTI)) {
      throw new CommandException("ERR Command not allowed inside a transaction");
    }
    if (!call.command().has(Flag.ALLOW_BUSY)) {
      engine.refuseIfBusy();
    }
    if (!engine.isInCommand()) {
      outOfMemory = !makeRoom.getAsBoolean();
      if (outOfMemory && TransactionCommands.needsMemory(call.command(), transaction)) {
        throw outOfMemory();
      }
    }
    if (transaction != null && TransactionCommands.isExec(call.command())) {
      transaction.queue.forEach(queued -> admit(queued.command()));
    }
    admit(call.command());
  }

  void admit(Command command) {
    for (int i = 0; i < admissions.size(); i++) {
      admissions.get(i).check(command);
    }
    if (engine.isLoading() && !command.has(Flag.LOADING)) {
      throw new CommandException("LOADING Redis is loading the dataset in memory");
    }
  }

  boolean mayReplicate(Call call) {
    if (call.command().handler() instanceof MayWrite script) {
      return script.mayWrite(call);
    }
    Transaction transaction = engine.session(call.client()).transaction;
    return call.command().mayReplicate()
        || (transaction != null
            && transaction.mayReplicate
            && TransactionCommands.isExec(call.command()));
  }

  CommandException refused(Client client, @Nullable Command command, CommandException why) {
    Session session = engine.session(client);
    CommandException answer = why;
    if (command != null && TransactionCommands.isExec(command)) {
      session.discardTransaction();
      answer =
          new CommandException(
              "EXECABORT Transaction discarded because of: "
                  + why.getMessage().replaceFirst("^ERR ", ""));
    } else if (session.transaction != null) {
      session.transaction.spoiled = true;
    }
    engine.stats().rejected(command, answer.getMessage());
    return answer;
  }
}
