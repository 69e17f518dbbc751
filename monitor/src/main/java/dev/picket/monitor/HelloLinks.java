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
    if (subscriber.isOpen() && context.now() - lastHeardAt > longestQuietMillis()) {
      close();
    }
    if (!server.isIdentified()) {
      return;
    }
    if (server.kinship() != Kinship.MEMBER) {
      subscriber.maintain();
      // A hello on another deployment's server would draw its sentinels into this one.
      publisher.close();
    } else if (!givesWay()) {
      subscriber.maintain();
      publisher.maintain();
    } else if (!publisher.isOpen() && mustGreet(tickMillis)) {
      publisher.maintain();
    }
  }

  /** A failover closes these links. Peers get hellos directly, so other failovers go first. */
  private boolean givesWay() {
    return watch.monitor().isRushed() && context.now() - lastHeardAt <= longestQuietMillis();
  }

  /**
   * Another deployment takes a server that has no hellos for its own. After a failover, those of
   * one sentinel are enough to prevent that.
   */
  private boolean mustGreet(long tickMillis) {
    return Pace.isDue(context.now() - greetedAt, context.timings().publishPeriod, tickMillis)
        && !(watch.configEpoch() > 0 && watch.monitor().isLeftToAnother(watch));
  }

  private long longestQuietMillis() {
    return 3 * context.timings().publishPeriod;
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
