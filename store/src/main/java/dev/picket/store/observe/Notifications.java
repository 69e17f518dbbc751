package dev.picket.store.observe;

import dev.picket.resp.server.PubSub;
import dev.picket.resp.text.Text;
import dev.picket.store.config.Setting;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.KeyEvents;
import dev.picket.store.keyspace.Database;
import java.util.Arrays;

/** Publishes keyspace notifications to this server's own subscribers. */
final class Notifications implements KeyEvents.Listener {
  private final PubSub pubSub;
  private final EventClasses classes;

  private Notifications(PubSub pubSub, EventClasses classes) {
    this.pubSub = pubSub;
    this.classes = classes;
  }

  /** Has them follow the setting. */
  static void addTo(Engine engine, Setting<EventClasses> setting) {
    Runnable apply =
        () -> {
          EventClasses classes = setting.get();
          boolean on = classes.has('K') || classes.has('E');
          engine
              .keyEvents()
              .setListener(on ? new Notifications(engine.server().pubSub(), classes) : null);
        };
    setting.onChange(apply::run);
    apply.run();
  }

  @Override
  public void happened(KeyEvent event, Database database, byte[] key) {
    if (!classes.has(event.letter())
        || pubSub.channels().count() + pubSub.patterns().count() == 0) {
      return;
    }
    byte[] name = Text.bytes(event.label());
    if (classes.has('K')) {
      pubSub.publish(channel("__keyspace@", database, key), name);
    }
    if (classes.has('E')) {
      pubSub.publish(channel("__keyevent@", database, name), key);
    }
  }

  private static byte[] channel(String kind, Database database, byte[] subject) {
    byte[] start = Text.bytes(kind + database.index() + "__:");
    byte[] channel = Arrays.copyOf(start, start.length + subject.length);
    System.arraycopy(subject, 0, channel, start.length, subject.length);
    return channel;
  }
}
