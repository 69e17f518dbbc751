package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A link that is opened again when lost: at once the first time, then less and less often. */
final class Connection {
  private static final long FIRST_RETRY_MILLIS = 4;
  private static final long DIAL_TIMEOUT_MILLIS = 3_000;

  /** What a connection is for. */
  interface Purpose {
    /** Sends the opening commands. */
    void opened();

    long longestRetryMillis();

    default long shortestRetryMillis(boolean refused) {
      return 0;
    }

    /** Asked when a dial is due. If so, it is asked again at each {@link #maintain}. */
    default boolean putsOffDial(long closedMillis) {
      return false;
    }

    default void closed(String cause, boolean refused) {}

    default void pushed(Reply message) {}
  }

  private final Context context;
  private final Address address;
  private final Purpose purpose;
  private @Nullable Attempt attempt;
  private @Nullable Link link;
  private long openedAt;
  private long closedAt;
  private long nextDialAt;
  private long retryMillis;
  private int pendingCommands;

  Connection(Context context, Address address, Purpose purpose) {
    this.context = context;
    this.address = address;
    this.purpose = purpose;
  }

  /** Dials if there is no link and it is time. */
  void maintain() {
    if (attempt == null && address.port() != 0 && isDialDue()) {
      attempt = new Attempt();
      context.dialer().dial(address, DIAL_TIMEOUT_MILLIS, attempt);
    }
  }

  private boolean isDialDue() {
    return context.now() >= nextDialAt && !purpose.putsOffDial(context.now() - closedAt);
  }

  /** Sends if the link is open. Replies to a link that has since been closed are dropped. */
  void send(List<String> command, Consumer<Reply> onReply) {
    Link sentOn = link;
    if (sentOn == null) {
      return;
    }
    pendingCommands++;
    sentOn.send(
        command,
        reply -> {
          if (sentOn.equals(link)) {
            pendingCommands--;
            onReply.accept(reply);
          }
        });
  }

  /** The other side answered properly, so the next loss deserves an immediate retry. */
  void proved() {
    retryMillis = 0;
  }

  /** Closes the link, or abandons the dial. Only {@link #maintain} opens another. */
  void close() {
    if (link != null) {
      link.close();
    }
    link = null;
    attempt = null;
    pendingCommands = 0;
  }

  boolean isOpen() {
    return link != null;
  }

  long ageMillis() {
    return context.now() - openedAt;
  }

  long untilNextDialMillis() {
    return Math.max(0, nextDialAt - context.now());
  }

  int pendingCommands() {
    return pendingCommands;
  }

  String localIp() {
    return link == null ? "" : link.localIp();
  }

  private final class Attempt implements Dialer.Listener {
    @Override
    public void connected(Link opened) {
      if (!equals(attempt)) {
        opened.close();
        return;
      }
      link = opened;
      openedAt = context.now();
      purpose.opened();
    }

    @Override
    public void closed(String cause, boolean refused) {
      if (!equals(attempt)) {
        return;
      }
      link = null;
      close();
      closedAt = context.now();
      nextDialAt = closedAt + Math.max(retryMillis, purpose.shortestRetryMillis(refused));
      retryMillis =
          Math.min(Math.max(FIRST_RETRY_MILLIS, retryMillis * 2), purpose.longestRetryMillis());
      purpose.closed(cause, refused);
    }

    @Override
    public void pushed(Reply message) {
      if (equals(attempt)) {
        purpose.pushed(message);
      }
    }
  }
}
