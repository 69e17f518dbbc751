package dev.picket.resp.server;

import dev.picket.resp.acl.User;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Who is on a connection and what they have set up. It belongs to the loop. */
public final class Client {
  /** What {@code CLIENT REPLY} asked for. */
  public enum Replies {
    ON,
    OFF,
    SKIP_NEXT
  }

  /** What CLIENT LIST and CLIENT KILL call its type. */
  public enum Kind {
    NORMAL,
    PUBSUB,
    REPLICA,
    MASTER
  }

  private final Server server;
  private final Connection connection;
  private final long id;
  private final long connectedAtMillis;

  final Set<String> channels = new LinkedHashSet<>();
  final Set<String> patterns = new LinkedHashSet<>();
  final Set<String> shardChannels = new LinkedHashSet<>();
  long subscriptionBytes;
  long activeAtMillis;
  User user;
  boolean authenticated;
  boolean peer;
  boolean noEvict;
  boolean master;
  boolean monitor;
  @Nullable Downstream downstream;
  Replies replies = Replies.ON;
  @Nullable Command lastCommand;

  private boolean resp3;
  private String name = "";
  private String libraryName = "";
  private String libraryVersion = "";
  private @Nullable Tracking tracking;
  private Service.@Nullable Attachment attachment;

  Client(Server server, Connection connection, long id) {
    this.server = server;
    this.connection = connection;
    this.id = id;
    this.connectedAtMillis = server.loop().nowMillis();
    this.activeAtMillis = connectedAtMillis;
    this.user = server.acl().defaultUser();
    this.authenticated = user.enabled() && user.acceptsAnyPassword();
  }

  Connection connection() {
    return connection;
  }

  public long id() {
    return id;
  }

  public String address() {
    return connection.endpoints().remote();
  }

  public String localAddress() {
    return connection.endpoints().local();
  }

  /** Whether it came over loopback or a Unix socket. */
  public boolean isLocal() {
    return connection.endpoints().loopback();
  }

  public long ageSeconds() {
    return (server.loop().nowMillis() - connectedAtMillis) / 1000;
  }

  /** How long ago something last came from it. */
  public long idleMillis() {
    return server.loop().nowMillis() - activeAtMillis;
  }

  /** Notes input on a connection that is read elsewhere, as the master's is. */
  public void markActive() {
    activeAtMillis = server.loop().nowMillis();
  }

  public Kind kind() {
    if (master || downstream != null) {
      return master ? Kind.MASTER : Kind.REPLICA;
    }
    return subscriptions() > 0 ? Kind.PUBSUB : Kind.NORMAL;
  }

  /** Turns it into a replica for good, beginning with the reply to the running command. */
  public Downstream becomeReplica(Downstream.Source source) {
    peer = true;
    downstream = new Downstream(server, connection, source);
    return downstream;
  }

  public User user() {
    return user;
  }

  /** Whether the client has logged in, or has no need to. */
  public boolean isAuthenticated() {
    return authenticated || (user.enabled() && user.acceptsAnyPassword());
  }

  public void logIn(User user) {
    this.user = user;
    authenticated = true;
  }

  /** Undoes what the client has set up, its login included. */
  public void reset() {
    server.pubSub().forget(this);
    user = server.acl().defaultUser();
    authenticated = user.enabled() && user.acceptsAnyPassword();
    resp3 = false;
    name = "";
    noEvict = false;
    replies = Replies.ON;
    stopListening();
  }

  /** Ends its MONITOR and its tracking. */
  void stopListening() {
    setTracking(null);
    monitor = false;
    server.clients().monitors.remove(this);
  }

  /** Returns false if it is a monitor already, or a replica. */
  public boolean becomeMonitor() {
    monitor = downstream == null;
    return monitor && server.clients().monitors.add(this);
  }

  /** How MONITOR names it. */
  public String monitorLabel() {
    return connection.endpoints().unix() ? "unix:" + address().replaceFirst(":0$", "") : address();
  }

  /** Sends a message after the replies so far. That may disconnect clients that are slow. */
  public void push(byte[] encoded) {
    connection.push(encoded);
  }

  public boolean resp3() {
    return resp3;
  }

  public void useResp3(boolean resp3) {
    this.resp3 = resp3;
  }

  public String name() {
    return name;
  }

  public void setName(String name) {
    this.name = name;
  }

  public void setLibraryName(String libraryName) {
    this.libraryName = libraryName;
  }

  public void setLibraryVersion(String libraryVersion) {
    this.libraryVersion = libraryVersion;
  }

  public void setNoEvict(boolean noEvict) {
    this.noEvict = noEvict;
  }

  public Replies replies() {
    return replies;
  }

  public void setReplies(Replies replies) {
    this.replies = replies;
  }

  public @Nullable Tracking tracking() {
    return tracking;
  }

  /** While tracking stays on, prefixes may only be added. */
  public void setTracking(@Nullable Tracking tracking) {
    if (tracking != null) {
      server.clients().trackers().add(this, tracking);
    } else if (this.tracking != null) {
      server.clients().trackers().remove(this, this.tracking);
    }
    this.tracking = tracking;
  }

  public Service.@Nullable Attachment attachment() {
    return attachment;
  }

  public void attach(Service.Attachment attachment) {
    this.attachment = attachment;
  }

  /** Keeps back all that is not sent yet until {@link HeldReplies#release} passes the ticket. */
  public void holdRepliesUntil(long ticket) {
    connection.outbox().holdUntil(ticket);
  }

  public int subscriptions() {
    return channels.size() + patterns.size() + shardChannels.size();
  }

  /** Disconnects the client; after the reply, if it is the one whose command is running. */
  public void kill() {
    connection.kill();
  }

  /** Disconnects the client once it has been sent the replies so far. */
  public void closeAfterReplies() {
    connection.closeAfterReplies();
  }

  /** Disconnects the client at once, with nothing more sent, and logs why. */
  public void drop(String reason) {
    connection.drop(reason);
  }

  /** The memory taken by what the client has set up. */
  long heldBytes() {
    long names = (long) name.length() + libraryName.length() + libraryVersion.length();
    return names
        + subscriptionBytes
        + (tracking == null ? 0 : tracking.heldBytes())
        + (attachment == null ? 0 : attachment.heldBytes());
  }

  /** The client's line in CLIENT LIST. Fields about Redis's own internals have fixed values. */
  public String describe() {
    long input = connection.inputBytes();
    long output = connection.outputBytes();
    return String.join(
        " ",
        "id=" + id,
        "addr=" + address(),
        "laddr=" + localAddress(),
        "fd=-1",
        "name=" + name,
        "age=" + ageSeconds(),
        "idle=" + idleMillis() / 1000,
        "flags=" + flags(),
        "db=" + (attachment == null ? 0 : attachment.database()),
        "sub=" + channels.size(),
        "psub=" + patterns.size(),
        "ssub=" + shardChannels.size(),
        "multi=" + (attachment == null ? -1 : attachment.queuedCommands()),
        "qbuf=" + input,
        "qbuf-free=0 argv-mem=0 multi-mem=0 rbs=0 rbp=0 obl=0 oll=0",
        "omem=" + output,
        "tot-mem=" + (input + output + heldBytes()),
        "events=" + (output > 0 ? "rw" : "r"),
        "cmd=" + (lastCommand == null ? "NULL" : lastCommand.fullName()),
        "user=" + (master ? "(superuser)" : user.name()),
        "redir=" + (tracking == null ? -1 : tracking.redirect()),
        "resp=" + (resp3 ? 3 : 2),
        "lib-name=" + libraryName,
        "lib-ver=" + libraryVersion);
  }

  private String flags() {
    StringBuilder flags =
        new StringBuilder(master ? "M" : monitor ? "O" : downstream != null ? "S" : "");
    flags
        .append(subscriptions() > 0 ? "P" : "")
        .append(attachment == null ? "" : attachment.flags());
    flags.append(connection.isBlocked() ? "b" : "");
    flags.append(tracking == null ? "" : tracking.flags());
    flags.append(connection.endpoints().unix() ? "U" : "").append(noEvict ? "e" : "");
    return flags.isEmpty() ? "N" : flags.toString();
  }
}
