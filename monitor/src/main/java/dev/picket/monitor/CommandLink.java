package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import java.util.List;
import java.util.function.Consumer;

/**
 * The link on which a server or a peer is pinged, and what the pings show.
 *
 * <p>Silence starts at the first sign of trouble, an unanswered PING or a lost link, never at the
 * last good reply: the other side may have lived on after that, and would be suspected too soon.
 */
public final class CommandLink {
  private static final long NOT_SILENT = -1;
  private static final long MIN_PATIENCE_MILLIS = 1_000;

  /** The server or peer at the other end. */
  interface Owner {
    long downAfterMillis();

    long pingPeriodMillis();

    long shortestRetryMillis(boolean refused);

    long longestRetryMillis();

    default boolean putsOffDial(long closedMillis) {
      return false;
    }

    /** What to send before the first PING. */
    List<List<String>> handshake();

    String pingWord();

    void opened();

    void closed(String cause);

    default void beganToRefuse() {}

    void pinged(Reply reply);
  }

  private final Context context;
  private final AwakeClock awake;
  private final Owner owner;
  private final Connection connection;
  private long silentSinceAwake;
  private long pingSentAwake;
  private long pingSentAt;
  private boolean pingPending;
  private long lastReplyAt;
  private long lastValidReplyAt;
  private long lastAnsweredPingAt;
  private long roundTripMillis;
  private boolean pongOnThisLink;
  private boolean refused;
  private boolean retired;

  CommandLink(Context context, AwakeClock awake, Address address, Owner owner) {
    this.context = context;
    this.awake = awake;
    this.owner = owner;
    this.connection = new Connection(context, address, new Upkeep());
    this.silentSinceAwake = awake.now();
    this.lastReplyAt = context.now();
    this.lastValidReplyAt = lastReplyAt;
  }

  /** Whether a reply to PING shows a server that is alive, even if it cannot serve yet. */
  public static boolean showsLife(Reply reply) {
    return isPong(reply)
        || (reply instanceof Reply.Refusal error
            && (error.text().startsWith("LOADING") || error.text().startsWith("MASTERDOWN")));
  }

  private static boolean isPong(Reply reply) {
    return reply instanceof Reply.Status status && status.text().startsWith("PONG");
  }

  void tick(long tickMillis) {
    if (pingPending && isStuck()) {
      reopen("no reply to PING");
    }
    connection.maintain();
    if (Pace.isDue(context.now() - pingSentAt, owner.pingPeriodMillis(), tickMillis)) {
      ping();
    }
  }

  /** After a silent cut, TCP retries so rarely that a new link hears of the healing sooner. */
  private boolean isStuck() {
    long waited = awake.now() - pingSentAwake;
    long downAfter = owner.downAfterMillis();
    return connection.ageMillis() > context.timings().minLinkReconnectPeriod
        ? waited > downAfter / 2
        : waited > Math.max(downAfter, MIN_PATIENCE_MILLIS);
  }

  void ping() {
    if (pingPending || !connection.isOpen()) {
      return;
    }
    pingPending = true;
    pingSentAt = context.now();
    pingSentAwake = awake.now();
    startSilence();
    connection.send(List.of(owner.pingWord()), this::pinged);
  }

  private void pinged(Reply reply) {
    pingPending = false;
    lastReplyAt = context.now();
    lastAnsweredPingAt = pingSentAt;
    if (showsLife(reply)) {
      silentSinceAwake = NOT_SILENT;
      lastValidReplyAt = lastReplyAt;
      roundTripMillis = awake.now() - pingSentAwake;
      pongOnThisLink |= isPong(reply);
      connection.proved();
    }
    owner.pinged(reply);
  }

  private void startSilence() {
    if (silentSinceAwake == NOT_SILENT) {
      silentSinceAwake = awake.now();
    }
  }

  /** Others have just seen it alive, so its silence so far proves nothing. */
  void restartSilence() {
    silentSinceAwake = silentSinceAwake == NOT_SILENT ? NOT_SILENT : awake.now();
  }

  void send(List<String> command, Consumer<Reply> onReply) {
    connection.send(command, onReply);
  }

  void reopen(String cause) {
    connection.close();
    lost(cause);
  }

  private void lost(String cause) {
    pingPending = false;
    pongOnThisLink = false;
    startSilence();
    context
        .loop()
        .after(
            connection.untilNextDialMillis(),
            () -> {
              if (!retired) {
                connection.maintain();
              }
            });
    owner.closed(cause);
  }

  void retire() {
    retired = true;
    connection.close();
  }

  public boolean isOpen() {
    return connection.isOpen();
  }

  /** How long the other side has failed to answer while this sentinel was listening. */
  public long silenceMillis() {
    return silentSinceAwake == NOT_SILENT ? 0 : awake.now() - silentSinceAwake;
  }

  public long roundTripMillis() {
    return roundTripMillis;
  }

  public int pendingCommands() {
    return connection.pendingCommands();
  }

  public long lastReplyAgeMillis() {
    return context.now() - lastReplyAt;
  }

  public long lastValidReplyAgeMillis() {
    return context.now() - lastValidReplyAt;
  }

  boolean answeredPingSentSince(long time) {
    return lastAnsweredPingAt >= time;
  }

  boolean hasPongOnThisLink() {
    return pongOnThisLink;
  }

  /** Whether the last dial was answered with "nothing listens here". */
  public boolean isRefused() {
    return refused;
  }

  public String localIp() {
    return connection.localIp();
  }

  private final class Upkeep implements Connection.Purpose {
    @Override
    public void opened() {
      refused = false;
      owner.handshake().forEach(command -> connection.send(command, ignored -> {}));
      ping();
      owner.opened();
    }

    @Override
    public long shortestRetryMillis(boolean wasRefused) {
      return owner.shortestRetryMillis(wasRefused);
    }

    @Override
    public long longestRetryMillis() {
      return owner.longestRetryMillis();
    }

    @Override
    public boolean putsOffDial(long closedMillis) {
      return owner.putsOffDial(closedMillis);
    }

    @Override
    public void closed(String cause, boolean wasRefused) {
      if (wasRefused && !refused) {
        owner.beganToRefuse();
      }
      refused = wasRefused;
      lost(cause);
    }
  }
}
