package dev.picket.sentinel;

import dev.picket.monitor.EventType;
import dev.picket.monitor.Timings;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.server.PubSub;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.hook.ProcessRunner;
import dev.picket.sentinel.hook.ScriptQueue;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Takes events to the log, to subscribers, to their count and to the operator's scripts. */
final class Announcer {
  private static final int MAX_PAYLOAD_BYTES = 1023;

  private final Log log;
  private final PubSub subscribers;
  private final Consumer<EventType> count;
  private final ScriptQueue scripts;

  Announcer(
      VertxLoop loop,
      Timings timings,
      Path dir,
      Log log,
      PubSub subscribers,
      Consumer<EventType> count) {
    this.log = log;
    this.subscribers = subscribers;
    this.count = count;
    this.scripts = new ScriptQueue(loop, timings, new ProcessRunner(dir, loop), log, this::publish);
  }

  ScriptQueue scripts() {
    return scripts;
  }

  void event(EventType type, String fullPayload, @Nullable Watch watch) {
    String payload = Text.prefix(Text.bytes(fullPayload), MAX_PAYLOAD_BYTES);
    publish(type, payload);
    log.write(type.level(), type.channel() + " " + payload);
    if (type.level() == Level.WARNING
        && watch != null
        && !watch.settings().notificationScript.isEmpty()) {
      scripts.notification(
          watch.name(), List.of(watch.settings().notificationScript, type.channel(), payload));
    }
  }

  private void publish(EventType type, String payload) {
    if (type.level() != Level.DEBUG) {
      subscribers.publish(type.channel(), payload);
    }
    count.accept(type);
  }

  void masterSwitched(Watch watch, boolean drove, Address from, Address to) {
    String script = watch.settings().clientReconfigScript;
    if (!script.isEmpty()) {
      scripts.reconfiguration(
          watch.name(),
          List.of(
              script,
              watch.name(),
              drove ? "leader" : "observer",
              "start",
              from.host(),
              Integer.toString(from.port()),
              to.host(),
              Integer.toString(to.port())));
    }
  }
}
