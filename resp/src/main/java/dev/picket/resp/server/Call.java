package dev.picket.resp.server;

import dev.picket.resp.codec.RespWriter;

/** One request, valid until its handler returns. Word 0 is the command's name. */
public final class Call extends Arguments {
  private final Server server;
  private final Client client;
  private final Command command;
  private RespWriter reply;
  private boolean nested;

  Call(Server server, Client client, Command command, byte[][] words) {
    super(words);
    this.server = server;
    this.client = client;
    this.command = command;
    this.reply = server.replies();
  }

  public Server server() {
    return server;
  }

  public Client client() {
    return client;
  }

  public Command command() {
    return command;
  }

  /** Where the reply goes. It is shared between clients, so it must not be kept. */
  public RespWriter reply() {
    return reply;
  }

  /** Throws the ACL's refusal, if there is one. Rights may have changed since it was queued. */
  public void checkPermission() {
    if (!command.has(Flag.NO_AUTH)) {
      server.dispatcher().checkPermission(client, command, words(), nested);
    }
  }

  /** Answers later instead of now. The client's further commands wait until then. */
  public Deferred defer() {
    return client.connection().defer(null);
  }

  /** Defers a reply that may never come. If the client hangs up first, {@code onGone} runs. */
  public Deferred block(Runnable onGone) {
    return client.connection().defer(onGone);
  }

  /** The same client's request for another command, as when a transaction runs its queue. */
  public Call with(Command other, byte[][] otherWords) {
    return with(other, otherWords, reply);
  }

  /** The same, for a caller that takes the reply itself, as a script does. */
  public Call with(Command other, byte[][] otherWords, RespWriter out) {
    Call inner = new Call(server, client, other, otherWords);
    inner.reply = out;
    inner.nested = true;
    return inner;
  }

  /** Whether its reply is part of another's, and so cannot be deferred. */
  public boolean isNested() {
    return nested;
  }
}
