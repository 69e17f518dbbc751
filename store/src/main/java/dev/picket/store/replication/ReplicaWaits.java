package dev.picket.store.replication;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.link.Loop;
import dev.picket.resp.server.CommandException;
import dev.picket.store.engine.Request;
import dev.picket.store.engine.Suspension;

/** Those who wait for replicas to catch up: WAIT, and a shutdown. */
final class ReplicaWaits {
  private final Replication replication;
  private final Acknowledgements acknowledgements;

  ReplicaWaits(Replication replication) {
    this.replication = replication;
    this.acknowledgements = replication.acknowledgements;
  }

  void waitCommand(Request request) {
    if (replication.isReplica()) {
      throw new CommandException(
          "ERR WAIT cannot be used with replica instances. Please also note that since Redis 4.0 if a replica is configured to be writable (which is not the default) writes to replicas are just local and are not propagated.");
    }
    long wanted = request.integer(1);
    long timeoutMillis = request.integer(2, "ERR timeout is not an integer or out of range");
    if (timeoutMillis < 0) {
      throw new CommandException("ERR timeout is negative");
    }
    // A full sync since the client's last write may have set the offset back.
    long offset = Math.min(request.session().writtenUpTo(), replication.history.offset());
    if (replicasAt(offset) >= wanted || !request.mayBlock()) {
      request.reply().integer(replicasAt(offset));
    } else {
      acknowledgements.observe(new ClientWait(request, wanted, offset, timeoutMillis));
      acknowledgements.ask();
    }
  }

  private int replicasAt(long offset) {
    return replication.replicas.count(
        link -> link.acknowledged() >= offset, ReplicaLink::seemsToReplace);
  }

  void awaitAll(long timeoutMillis, Runnable then) {
    CatchUp catchUp = new CatchUp(timeoutMillis, then);
    acknowledgements.observe(catchUp);
    acknowledgements.ask();
    replication.loop.execute(acknowledgements::review);
  }

  private final class ClientWait implements Runnable {
    private final long wanted;
    private final long offset;
    private final Suspension suspension;

    ClientWait(Request request, long wanted, long offset, long timeoutMillis) {
      this.wanted = wanted;
      this.offset = offset;
      this.suspension =
          request.suspend(timeoutMillis, this::reply, () -> acknowledgements.forget(this));
    }

    @Override
    public void run() {
      if (replicasAt(offset) >= wanted) {
        suspension.finish(this::reply);
      }
    }

    private void reply(RespWriter out) {
      out.integer(replicasAt(offset));
    }
  }

  private final class CatchUp implements Runnable {
    private final long offset = replication.history.offset();
    private final Runnable then;
    private final Loop.Timer deadline;

    CatchUp(long timeoutMillis, Runnable then) {
      this.then = then;
      this.deadline = replication.loop.after(timeoutMillis, this::end);
    }

    @Override
    public void run() {
      if (replication.replicas.all().stream()
          .noneMatch(link -> link.speaksPsync && link.isOnline() && link.acknowledged() < offset)) {
        end();
      }
    }

    private void end() {
      deadline.cancel();
      acknowledgements.forget(this);
      replication.loop.execute(then);
    }
  }
}
