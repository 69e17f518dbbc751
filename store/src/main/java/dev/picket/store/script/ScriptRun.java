package dev.picket.store.script;

import dev.picket.resp.log.Level;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Server;
import dev.picket.store.engine.Busy;
import dev.picket.store.engine.Request;
import dev.picket.store.engine.ScriptScope;
import dev.picket.store.script.lua.Host;
import dev.picket.store.script.lua.Routine;
import java.util.Arrays;
import java.util.List;

/**
 * One run of a script or function, which keeps the loop from its start to its end. So no timer,
 * task or link can act meanwhile. Once it has run too long it has the clients' sockets read now and
 * then, from within, and the engine refuses all but the commands that touch no data.
 */
final class ScriptRun implements Host, Busy {
  private static final long SERVING_PERIOD_MILLIS = 5;
  private static final int EFFECT_WORD_BYTES = 64;

  final Request request;
  final Routine routine;
  private final Scripting scripting;
  private final Server server;
  private final ScriptScope scope;
  private final ScriptRules rules;
  private final long startMillis;
  private long nextServingMillis;
  private long effectBytes;
  private boolean busy;
  private boolean killed;
  private boolean abandoned;

  ScriptRun(Scripting scripting, Request request, Routine routine, boolean readOnlyForm) {
    this.scripting = scripting;
    this.request = request;
    this.routine = routine;
    this.server = request.engine().server();
    this.scope = new ScriptScope(request);
    this.rules = new ScriptRules(request, scope, routine, readOnlyForm);
    this.startMillis = server.loop().nowMillis();
    int threshold = scripting.settings.busyMillis.get();
    this.nextServingMillis = threshold == 0 ? Long.MAX_VALUE : startMillis + threshold;
  }

  void run(List<byte[]> keys, List<byte[]> arguments) {
    // The rest of a transaction whose script was abandoned must not delay the exit.
    request.engine().refuseIfBusy();
    rules.checkStart();
    scripting.running = this;
    try {
      scripting.lua().run(routine, keys, arguments, this, request.reply());
    } finally {
      scripting.running = null;
      if (busy && !abandoned) {
        request.engine().setBusy(null);
      }
    }
  }

  long elapsedMillis() {
    return server.loop().nowMillis() - startMillis;
  }

  @Override
  public byte[] call(byte[][] words, boolean resp3) {
    Command command = server.commands().find(words);
    try {
      if (command == null) {
        throw new CommandException("ERR Unknown Redis command called from script");
      }
      rules.allow(command, words);
    } catch (CommandException e) {
      request.engine().stats().rejected(command, e.getMessage());
      throw e;
    }
    if (command.mayReplicate()) {
      for (byte[] word : words) {
        effectBytes += (long) word.length + EFFECT_WORD_BYTES;
      }
    }
    return scope.run(command, words, resp3);
  }

  @Override
  public boolean permits(byte[][] words) {
    Command command = server.commands().find(words);
    if (command == null) {
      throw new CommandException("ERR Invalid command passed to redis.acl_check_cmd()");
    }
    Client client = request.session().client();
    // The search for keys relies on a command having its least number of words.
    byte[][] enough = Arrays.copyOf(words, Math.max(words.length, Math.abs(command.arity())));
    Arrays.fill(enough, words.length, enough.length, new byte[0]);
    return client == null || client.user().check(command, enough).isEmpty();
  }

  @Override
  public void propagate(boolean toAof, boolean toReplicas) {
    scope.propagate(toAof, toReplicas);
  }

  @Override
  public long heldBytes() {
    return effectBytes;
  }

  @Override
  public void poll() {
    long now = server.loop().nowMillis();
    if (now < nextServingMillis) {
      return;
    }
    if (!busy) {
      busy = true;
      request.engine().setBusy(this);
      server
          .log()
          .write(
              Level.WARNING,
              "The script "
                  + routine.name()
                  + " has run for "
                  + elapsedMillis()
                  + " ms, so clients get -BUSY until it ends");
    }
    server.serveClientsMeanwhile();
    if (killed) {
      throw new CommandException("ERR Script killed by user with SCRIPT KILL...");
    }
    // However many clients there are, the script keeps most of the time.
    long after = server.loop().nowMillis();
    nextServingMillis = after + Math.max(SERVING_PERIOD_MILLIS, after - now);
  }

  void kill(boolean asFunction) {
    if (request.call() == null) {
      throw new CommandException(
          "UNKILLABLE The busy script was sent by a master instance in the context of replication and cannot be killed.");
    }
    if (rules.hasWritten()) {
      throw new CommandException(
          "UNKILLABLE Sorry the script already executed write commands against the dataset. You can either wait the script termination or kill the server in a hard way using the SHUTDOWN NOSAVE command.");
    }
    if (asFunction != routine.isFunction()) {
      throw refusal();
    }
    killed = true;
  }

  @Override
  public CommandException refusal() {
    return new CommandException(
        "BUSY Redis is busy running a script. You can only call "
            + (routine.isFunction() ? "FUNCTION" : "SCRIPT")
            + " KILL or SHUTDOWN NOSAVE.");
  }

  @Override
  public void abandon() {
    killed = true;
    abandoned = true;
    scope.abandon();
  }
}
