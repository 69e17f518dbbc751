package dev.picket.monitor;

import dev.picket.resp.link.Reply;
import java.util.List;

/**
 * A server's two links for hellos. Publishing has its own, because a write pause blocks PUBLISH and
 * would block any PING queued behind it.
 */
final class HelloLinks {
  private final Context context;
  private final Watch watch;
  private final Server server;
  private final Connection subscriber;
  private final Connection publisher;
  private long lastHeardAt;
  private long greetedAt = Long.MIN_VALUE / 2;

  HelloLinks(Watch watch, Server server) {
    this.context = watch.context();
    this.watch = watch;
    this.server = server;
    this.subscriber = new Connection(context, server.address(), new Subscribing());
    this.publisher = new Connection(context, server.address(), new Publishing());
  }

  void tick(long tickMillis) {
    // Our own hellos come back on the subscription, so a quiet one is a dead one.
    if (subscriber.isOpen() && context.now() - lastHeardAt > 3 * context.timings().publishPeriod) {
      close();
    }
    if (server.isIdentified() && !givesWay(tickMillis)) {
      subscriber.maintain();
      // A hello on another deployment's server would draw its sentinels into this one.
      if (server.kinship() == Kinship.MEMBER) {
        publisher.maintain();
      } else {
        publisher.close();
      }
    }
  }

  /**
   * A failover closes these links. Peers get their hellos directly, so other failovers go first,
   * until a hello is due: another deployment takes a server that has none for its own.
   */
  private boolean givesWay(long tickMillis) {
    return watch.monitor().isRushed()
        && server.kinship() == Kinship.MEMBER
        && !Pace.isDue(context.now() - greetedAt, context.timings().publishPeriod, tickMillis);
  }

  void publish() {
    boolean getsMastersCopy =
        watch.monitor().pace.sparesHellos() && server.isInSync() && watch.canLead();
    if (getsMastersCopy) {
      greetedAt = context.now();
    } else if (publisher.isOpen()
        && publisher.pendingCommands() == 0
        && server.kinship() == Kinship.MEMBER) {
      sendHello();
    }
  }

  private void sendHello() {
    greetedAt = context.now();
    publisher.send(
        List.of(watch.word("PUBLISH"), Hello.CHANNEL, watch.hello(publisher.localIp()).payload()),
        reply -> publisher.proved());
  }

  void close() {
    subscriber.close();
    publisher.close();
  }

  private final class Publishing implements Connection.Purpose {
    @Override
    public void opened() {
      server.handshake("hello").forEach(command -> publisher.send(command, ignored -> {}));
      sendHello();
    }

    @Override
    public long longestRetryMillis() {
      return watch.pingPeriodMillis();
    }
  }

  private final class Subscribing implements Connection.Purpose {
    @Override
    public void opened() {
      lastHeardAt = context.now();
      server.handshake("pubsub").forEach(command -> subscriber.send(command, ignored -> {}));
      subscriber.send(
          List.of(watch.word("SUBSCRIBE"), Hello.CHANNEL), reply -> subscriber.proved());
    }

    @Override
    public long longestRetryMillis() {
      return watch.pingPeriodMillis();
    }

    @Override
    public void closed(String cause, boolean refused) {
      server.emit(EventType.PUBSUB_LINK_LOST, " #" + cause);
    }

    @Override
    public void pushed(Reply message) {
      lastHeardAt = context.now();
      if (message instanceof Reply.Array array
          && array.items().size() == 3
          && array.items().get(2) instanceof Reply.Bulk payload) {
        if (server.kinship() != Kinship.MEMBER) {
          Hello.parse(payload.text()).ifPresent(server.identity::overheard);
        }
        watch.monitor().onHello(payload.text());
      }
    }
  }
}
