package dev.picket.failover;

import dev.picket.monitor.CommandLink;
import dev.picket.monitor.InfoParser;
import dev.picket.monitor.Server;
import dev.picket.monitor.ServerInfo;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Dialer;
import dev.picket.resp.link.Link;
import dev.picket.resp.link.Reply;
import dev.picket.resp.log.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A driver's connection to one server. It is never reopened once in use: it was opened before the
 * commit that authorises its use, so a successor, who commits later, can be sure to find it and
 * kill it.
 *
 * <p>Role changes are plain pipelines, not transactions, so that a refused extra cannot void them.
 */
final class DriverLink implements Dialer.Listener {
  private static final long DIAL_TIMEOUT_MILLIS = 5_000;

  private final Watch watch;
  private final Server server;
  private final Address address;
  private final Runnable onProgress;
  private @Nullable Link link;
  private boolean closed;
  private int dialsLeft = 2;
  private boolean inUse;
  private boolean lost;
  private int pending;
  private boolean alive;
  private @Nullable ServerInfo info;
  private @Nullable String refusal;
  private boolean freezeSent;

  DriverLink(Watch watch, Server server, Runnable onProgress) {
    this.watch = watch;
    this.server = server;
    this.address = server.announced();
    this.onProgress = onProgress;
  }

  void dial() {
    dialsLeft--;
    watch.context().dialer().dial(server.address(), DIAL_TIMEOUT_MILLIS, this);
  }

  @Override
  public void connected(Link opened) {
    if (closed) {
      opened.close();
      return;
    }
    link = opened;
    server.handshake("driver").forEach(command -> sendAsIs(command, ignored -> {}));
    send(reply -> alive = CommandLink.showsLife(reply), "PING");
    read();
  }

  @Override
  public void closed(String cause, boolean refused) {
    if (closed) {
      return;
    }
    if (link != null && !inUse && dialsLeft > 0 && server.isResponsive()) {
      // Someone's CLIENT KILL may have hit it. No commit has happened yet, so it may be replaced.
      link = null;
      pending = 0;
      dial();
    } else {
      // A full server, or a proxy for a dead one, accepts and then closes: that is no loss.
      lost = inUse;
      close();
      onProgress.run();
    }
  }

  /** Gives the server up as if it had not answered. */
  void leaveAlone() {
    close();
    alive = false;
  }

  /** Ends the opening: a link that is not ready by now is given up. */
  void putToUse() {
    if (isSettled()) {
      inUse = true;
    } else {
      close();
    }
  }

  void close() {
    if (link != null) {
      link.close();
    }
    link = null;
    closed = true;
    info = null;
  }

  /** Reads INFO. Until it arrives, {@link #info} is null. */
  void read() {
    info = null;
    send(reply -> info = InfoParser.parse(reply).orElse(null), "INFO");
  }

  /**
   * Kills every other ordinary connection, and with them whatever an earlier driver still sends.
   */
  void killPredecessors() {
    send(optional("CLIENT KILL"), "CLIENT", "KILL", "TYPE", "normal");
  }

  /** Makes it follow nobody, and keep its data. This is not saved, so a restart undoes it. */
  void freeze() {
    freezeSent = true;
    replicate(ServerInfo.NOWHERE);
  }

  /** Undoes a freeze, which changed no file and misled no client. */
  void thaw(Address master) {
    replicate(master);
  }

  void promote() {
    // It saves its role, and may come back as a master that cannot show its history.
    watch.pedigree().addMaster(server.address());
    freezeSent = false;
    changeRole("NO", "ONE");
    dropClients();
    saveRole();
  }

  void follow(Address master) {
    boolean wasReplica = info != null && !info.isMaster() && !info.isFrozen();
    replicate(master);
    dropClients();
    if (!wasReplica) {
      // Only now: a paused master's waiting clients must never get to write.
      unpause();
    }
    saveRole();
  }

  /** Pauses writes, and calls back with the server's words if it refuses. */
  void pause(long millis, Consumer<String> onRefusal) {
    send(
        reply -> {
          if (reply instanceof Reply.Refusal error) {
            onRefusal.accept(error.text());
          }
        },
        "CLIENT",
        "PAUSE",
        Long.toString(millis),
        "WRITE");
  }

  /** A refusal does not matter: every pause ends by itself. */
  void unpause() {
    send(ignored -> {}, "CLIENT", "UNPAUSE");
  }

  private void replicate(Address master) {
    changeRole(master.host(), Integer.toString(master.port()));
  }

  private void changeRole(String first, String second) {
    refusal = null;
    send(
        reply -> {
          if (reply instanceof Reply.Refusal error) {
            refusal = error.text();
            logRefusal("SLAVEOF", error);
          }
        },
        "SLAVEOF",
        first,
        second);
  }

  /** Being disconnected is what makes clients ask for the master again. */
  private void dropClients() {
    killPredecessors();
    send(optional("CLIENT KILL"), "CLIENT", "KILL", "TYPE", "pubsub");
  }

  private void saveRole() {
    send(optional("CONFIG REWRITE"), "CONFIG", "REWRITE");
  }

  private Consumer<Reply> optional(String what) {
    return reply -> {
      if (reply instanceof Reply.Refusal error) {
        logRefusal(what, error);
      }
    };
  }

  private void logRefusal(String what, Reply.Refusal error) {
    watch.context().log().write(Level.WARNING, address + " refused " + what + ": " + error.text());
  }

  private void send(Consumer<Reply> onReply, String name, String... arguments) {
    List<String> command = new ArrayList<>(List.of(arguments));
    command.add(0, watch.word(name));
    sendAsIs(command, onReply);
  }

  private void sendAsIs(List<String> command, Consumer<Reply> onReply) {
    Link sentOn = link;
    if (sentOn == null) {
      return;
    }
    pending++;
    sentOn.send(
        command,
        reply -> {
          if (sentOn.equals(link)) {
            pending--;
            onReply.accept(reply);
            if (pending == 0) {
              onProgress.run();
            }
          }
        });
  }

  Server server() {
    return server;
  }

  Address address() {
    return address;
  }

  boolean isOpen() {
    return link != null;
  }

  /** Whether nothing more is to come: every command is answered, or the link is gone. */
  boolean isSettled() {
    return closed || (link != null && pending == 0);
  }

  /** Whether the link was open, and was then closed by the other side. */
  boolean isLost() {
    return lost;
  }

  /** Whether it gave a valid reply to the opening PING. */
  boolean isAlive() {
    return alive;
  }

  @Nullable ServerInfo info() {
    return info;
  }

  /** The server's words if it refused the latest role change. */
  @Nullable String refusal() {
    return refusal;
  }

  boolean mayBeFrozen() {
    return (freezeSent && refusal == null) || (info != null && info.isFrozen());
  }
}
