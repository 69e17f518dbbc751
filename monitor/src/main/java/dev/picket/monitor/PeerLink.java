package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** The one link to another sentinel, shared by every master that both watch. */
final class PeerLink implements CommandLink.Owner {
  private static final int MAX_PENDING_PER_MASTER = 100;

  final String id;
  final List<Peer> users = new ArrayList<>();
  private final Monitor monitor;
  private Address address;
  private CommandLink link;
  private boolean stock;

  PeerLink(Monitor monitor, String id, Address address) {
    this.monitor = monitor;
    this.id = id;
    this.address = address;
    this.link = new CommandLink(monitor.context(), monitor.awake(), address, this);
  }

  Address address() {
    return address;
  }

  CommandLink link() {
    return link;
  }

  void moveTo(Address moved) {
    link.retire();
    address = moved;
    link = new CommandLink(monitor.context(), monitor.awake(), moved, this);
  }

  /** Returns false, and never calls back, if the link is down or clogged. */
  boolean send(List<String> command, Consumer<Reply> onReply) {
    boolean usable =
        link.isOpen() && link.pendingCommands() < MAX_PENDING_PER_MASTER * users.size();
    if (usable) {
      link.send(command, onReply);
    }
    return usable;
  }

  void report(Report report) {
    if (!stock) {
      deliver(report);
    }
  }

  private void deliver(Report report) {
    send(report.command(), reply -> stock = reply instanceof Reply.Refusal);
  }

  /** Whether it refuses Picket's own command. Each new link finds that out afresh. */
  boolean isStock() {
    return stock;
  }

  @Override
  public long downAfterMillis() {
    long smallest = Long.MAX_VALUE;
    for (Peer peer : users) {
      smallest = Math.min(smallest, peer.watch.settings().downAfterMillis);
    }
    return smallest;
  }

  @Override
  public long pingPeriodMillis() {
    long shortest = monitor.context().timings().pingPeriod;
    for (Peer peer : users) {
      shortest = Math.min(shortest, peer.watch.pingPeriodMillis());
    }
    return shortest;
  }

  @Override
  public long shortestRetryMillis(boolean refused) {
    return 0;
  }

  @Override
  public long longestRetryMillis() {
    return pingPeriodMillis();
  }

  @Override
  public List<List<String>> handshake() {
    Context context = monitor.context();
    List<String> auth = context.settings().peerAuthCommand();
    List<String> name = List.of("CLIENT", "SETNAME", context.clientName("cmd"));
    return auth.isEmpty() ? List.of(name) : List.of(auth, name);
  }

  @Override
  public String pingWord() {
    return "PING";
  }

  @Override
  public void opened() {
    users.forEach(Peer::greet);
    Watch first = users.get(0).watch;
    deliver(first.reportOf(first.saysDown() ? Report.News.DOWN : Report.News.UP));
  }

  @Override
  public void closed(String cause) {
    if (!users.isEmpty()) {
      Peer first = users.get(0);
      first.watch.emit(EventType.COMMAND_LINK_LOST, first.descriptor() + " #" + cause);
    }
  }

  @Override
  public void pinged(Reply reply) {}
}
