package dev.picket.sentinel;

import dev.picket.election.raft.RaftMember;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.EventType;
import dev.picket.monitor.Watch;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.net.VertxLoop;
import dev.picket.sentinel.alert.Alerts;
import dev.picket.sentinel.alert.Webhook;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.http.HttpSettings;
import dev.picket.sentinel.http.Site;
import dev.picket.sentinel.http.Source;
import dev.picket.sentinel.status.StatusReader;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What operators see of a sentinel: its status, its webhooks and its HTTP port. The last two cost
 * nothing, not even their classes, unless they are configured.
 */
public final class Outlook {
  private final StatusReader status;
  private final @Nullable Alerts alerts;
  private final @Nullable Source source;

  /** Takes the HTTP port. Its requests wait until {@link #start}. */
  Outlook(Settings settings, Supervisor supervisor, RaftMember raft, VertxLoop loop)
      throws ConfigException, IOException {
    status = new StatusReader(supervisor, raft);
    alerts =
        settings.all(Directives.WEBHOOK).isEmpty()
            ? null
            : new Alerts(Webhook.allOf(settings), supervisor, raft, status, loop);
    if (settings.find(Directives.HTTP).isPresent()) {
      source =
          new Source(supervisor, status, () -> alerts == null ? List.of() : alerts.counts(), loop);
      Site.open(
          HttpSettings.of(settings).orElseThrow(),
          source,
          loop::report,
          supervisor.monitor().context().log());
    } else {
      source = null;
      if (settings.all().stream().anyMatch(line -> line.name().startsWith(Directives.HTTP))) {
        supervisor
            .monitor()
            .context()
            .log()
            .write(
                Level.WARNING,
                "The http-* directives have no effect without a 'sentinel http' line");
      }
    }
  }

  /** On the loop, once the masters are being watched. */
  void start() {
    if (alerts != null) {
      alerts.start();
    }
    if (source != null) {
      source.start();
    }
  }

  void stop() {
    if (alerts != null) {
      alerts.stop();
    }
    if (source != null) {
      source.stop();
    }
  }

  void event(EventType type) {
    if (source != null) {
      source.count(type);
    }
  }

  void masterSwitched(Watch watch, Address from, Address to) {
    if (alerts != null) {
      alerts.masterSwitched(watch, from, to);
    }
    if (source != null) {
      source.countSwitch(watch);
    }
  }

  public StatusReader status() {
    return status;
  }

  /** Null if there is no webhook. */
  public @Nullable Alerts alerts() {
    return alerts;
  }
}
