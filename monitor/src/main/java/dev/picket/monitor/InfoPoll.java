package dev.picket.monitor;

import dev.picket.resp.link.Reply;
import java.util.List;

/** Decides when one server is asked for INFO, and asks. */
final class InfoPoll {
  private static final long EAGER_MILLIS = 1_000;

  private final Watch watch;
  private final Context context;
  private final Server server;
  private final Pace pace;
  private long askedAt;
  private long glancedAt;
  private boolean pending;
  private boolean wanted;

  InfoPoll(Watch watch, Server server) {
    this.watch = watch;
    this.context = watch.context();
    this.server = server;
    this.pace = watch.monitor().pace;
  }

  void tick() {
    if (!pending && context.now() - askedAt >= periodMillis()) {
      refresh();
    } else if (server.isMaster()) {
      glanceIfDue();
    }
  }

  private long periodMillis() {
    Timings timings = context.timings();
    long eager = Math.min(EAGER_MILLIS, timings.infoPeriod);
    ServerInfo info = server.info();
    if (server.isMaster() && (info == null || !info.isMaster() || info.loading())) {
      return Math.min(eager, watch.pingPeriodMillis());
    }
    ServerInfo master = watch.master().info();
    if (info == null || (master != null && !master.isMaster())) {
      return eager;
    }
    if (watch.master().isDown() && pace.isRushed()) {
      // Its driver reads the servers afresh, and is waiting for the same processors.
      return timings.infoPeriod;
    }
    boolean settled =
        context.now() - watch.masterSince() > timings.infoPeriod
            && !watch.master().isDown()
            && (server.isMaster() || server.isInSync());
    return settled ? timings.infoPeriod : Math.min(pace.extraInfoMillis(eager), timings.infoPeriod);
  }

  /** A change of role closes no link, and a whole INFO is too long to be read this often. */
  private void glanceIfDue() {
    long period = pace.extraInfoMillis(Math.max(EAGER_MILLIS, watch.settings().downAfterMillis));
    if (context.now() - Math.max(glancedAt, askedAt) >= period
        && server.link().silenceMillis() < period) {
      glancedAt = context.now();
      server
          .link()
          .send(
              List.of(watch.word("INFO"), "replication"),
              reply -> InfoParser.parse(reply).ifPresent(this::glanced));
    }
  }

  private void glanced(ServerInfo part) {
    ServerInfo info = server.info();
    if (info != null && (!part.isMaster() || part.followers().size() != info.followers().size())) {
      refresh();
    }
  }

  void refresh() {
    wanted = pending;
    if (pending || !server.link().isOpen()) {
      return;
    }
    pending = true;
    ask(
        () -> {
          pending = false;
          if (wanted) {
            refresh();
          }
        });
  }

  void refreshSoon() {
    askedAt = Long.MIN_VALUE / 2;
  }

  void refreshEvery(long millis) {
    if (!pending && context.now() - askedAt >= millis) {
      refresh();
    }
  }

  void afterFresh(long patienceMillis, Runnable task) {
    if (!server.link().isOpen() || !server.isAnswering()) {
      task.run();
      return;
    }
    boolean[] ran = {false};
    Runnable once =
        () -> {
          if (!ran[0]) {
            ran[0] = true;
            task.run();
          }
        };
    ask(once);
    context.loop().after(patienceMillis, once);
  }

  private void ask(Runnable afterwards) {
    long sentAt = context.now();
    askedAt = sentAt;
    server
        .link()
        .send(
            List.of(watch.word("INFO")),
            reply -> {
              if (reply instanceof Reply.Bulk bulk) {
                InfoParser.parse(bulk).ifPresent(read -> server.learn(read, bulk.text(), sentAt));
              }
              afterwards.run();
            });
  }

  boolean isPending() {
    return pending;
  }

  void linkClosed() {
    pending = false;
  }
}
