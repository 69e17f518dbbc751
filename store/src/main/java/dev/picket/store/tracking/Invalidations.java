package dev.picket.store.tracking;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Clients;
import dev.picket.resp.server.Tracking;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sends a tracking client's invalidations to it, or to the client that it redirects them to. */
final class Invalidations {
  private final Clients clients;

  Invalidations(Clients clients) {
    this.clients = clients;
  }

  /** Null stands for every key. */
  void send(Client tracker, @Nullable List<byte[]> keys) {
    Tracking tracking = tracker.tracking();
    if (tracking == null) {
      return;
    }
    boolean redirected = tracking.redirect() != 0;
    Client receiver = redirected ? clients.byId(tracking.redirect()).orElse(null) : tracker;
    if (receiver == null) {
      reportBroken(tracker, tracking);
    } else if (receiver.resp3()) {
      push(receiver, new RespWriter().useResp3(true).push(2).bulk("invalidate"), keys);
    } else if (redirected && receiver.subscriptions() > 0) {
      // In RESP2 only a subscriber can tell a message from a reply.
      push(receiver, new RespWriter().array(3).bulk("message").bulk("__redis__:invalidate"), keys);
    }
  }

  private static void push(Client receiver, RespWriter out, @Nullable List<byte[]> keys) {
    if (keys == null) {
      out.nil();
    } else {
      keys.forEach(out.array(keys.size())::bulk);
    }
    receiver.push(out.toByteArray());
  }

  private static void reportBroken(Client tracker, Tracking tracking) {
    tracker.setTracking(tracking.withBrokenRedirect());
    if (tracker.resp3()) {
      RespWriter out = new RespWriter().useResp3(true).push(2).bulk("tracking-redir-broken");
      tracker.push(out.integer(tracking.redirect()).toByteArray());
    }
  }
}
