package dev.picket.monitor;

import dev.picket.resp.link.Reply;
import java.util.List;

/**
 * A server's two links for hellos. Publishing has its own, because a write pause blocks PUBLISH and
 * would block any PING queued behind it.
 */
final class HelloLinks {
  private static final long NEW_MILLIS = 10_000;

  private final Context context;
  private final Watch watch;
  private final Server server;
  private final Connection subscriber;
  private final Connection publisher;
  private long lastHeardAt;

  HelloLinks(Watch watch, Server server) {
    this.context = watch.context();
    this.watch = watch;
    this.server = server;
    this.subscriber = new Connection(context, server.address(), new Subscribing());
    this.publisher = new Connection(context, server.address(), new Publishing());
  }

  void tick() {
    if (givesWay()) {
      lastHeardAt = context.now();
      return;
    }
    // Our own hellos come back on the subscription, so a quiet one is a dead one.
    if (subscriber.isOpen() && context.now() - lastHeardAt > 3 * context.timings().publishPeriod) {
      close();
    }
    if (server.isIdentified()) {
      subscriber.maintain();
      // A hello on another deployment's server would draw its sentinels into this one.
      if (server.kinship() == Kinship.MEMBER) {
        publisher.maintain();
      } else {
        publisher.close();
      }
    }
  }

  /** A failover closes these links. Peers get their hellos directly, so the others go first. */
  private boolean givesWay() {
    return watch.monitor().isRushed()
        && server.kinship() == Kinship.MEMBER
        && isChangingMaster()
        && !isNew()
        && watch.peers().stream().allMatch(this::isInDirectTouch);
  }

  private boolean isInDirectTouch(Peer peer) {
    return peer.isConnected()
        && peer.isResponsive()
        && peer.helloAgeMillis() < context.timings().publishPeriod * 3 / 2;
  }

  /** It may have got an address at which another deployment is listening to learn whose it is. */
  private boolean isNew() {
    ServerInfo info = server.info();
    return info == null || info.uptimeSeconds() * 1000 + server.infoAgeMillis() < NEW_MILLIS;
  }

  private boolean isChangingMaster() {
    Server master = watch.master();
    return master.isDown()
        ? master.downMillis() < Pace.JUST_DOWN_MILLIS
        : watch.configEpoch() > 0 && context.now() - watch.masterSince() < Pace.JUST_DOWN_MILLIS;
  }

  void publish() {
    boolean getsMastersCopy =
        watch.monitor().pace.sparesHellos() && server.isInSync() && watch.canLead();
    if (publisher.isOpen()
        && !getsMastersCopy
        && !givesWay()
        && publisher.pendingCommands() == 0
        && server.kinship() == Kinship.MEMBER) {
      sendHello();
    }
  }

  private void sendHello() {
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
