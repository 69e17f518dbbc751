package dev.picket.store.engine;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;

/**
 * Runs the commands of one script as parts of the request that started it, so that their effects
 * are one transaction and time stands still. The script selects a database of its own.
 */
public final class ScriptScope {
  private final Engine engine;
  private final Request outer;
  private final Session session;
  private final RespWriter replies = new RespWriter();
  private boolean toAof = true;
  private boolean toReplicas = true;

  public ScriptScope(Request outer) {
    this.engine = outer.engine();
    this.outer = outer;
    this.session = new Session(engine, outer.session().client());
    session.select(outer.db());
  }

  /** Throws if a client's command of this kind would be refused now. */
  public void admit(Command command) {
    engine.gate().admit(command);
  }

  /** Says where the effects of the commands that follow go. */
  public void propagate(boolean toAof, boolean toReplicas) {
    this.toAof = toAof;
    this.toReplicas = toReplicas;
  }

  /** Returns the command's reply, or throws its error. */
  public byte[] run(Command command, byte[][] words, boolean resp3) {
    Call call = outer.call() == null ? null : outer.call().with(command, words, replies);
    Request request = new Request(session, command, words, replies, call);
    request.nested = true;
    request.scripted = true;
    replies.useResp3(resp3).truncate(0);
    replies.bound(engine.server().clients().maxReplyBytes());
    int earlierEffects = engine.feed().pendingCount();
    boolean whole;
    try {
      engine.invoke(request, command.handler());
    } finally {
      whole = replies.unbound();
      if (!toAof || !toReplicas) {
        engine.feed().restrict(earlierEffects, toAof, toReplicas);
      }
    }
    if (!whole) {
      throw new CommandException("ERR the command has run, but its reply is too large");
    }
    // From the master or the AOF, a command that is no action does not run.
    return replies.size() == 0 ? replies.nil().toByteArray() : replies.toByteArray();
  }

  /** See {@link Busy#abandon}. */
  public void abandon() {
    engine.feed().abandon();
    Client client = session.client();
    if (client != null) {
      client.drop("its script is abandoned for a shutdown");
    }
  }
}
