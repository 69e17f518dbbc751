package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What monitoring asks of the process around it. Called on the event loop; must not block. */
public interface Output {
  /** Logs and publishes an event. The watch is null if the event is about no master. */
  void event(EventType type, String payload, @Nullable Watch watch);

  /** Saves the state as it is now or later, then calls back, on the loop, with whether it could. */
  void save(Consumer<Boolean> onSaved);

  /** Saves the state without anyone waiting for it, so it may be put off for a moment. */
  default void saveSoon() {
    save(saved -> {});
  }

  /** Clients are now sent elsewhere. {@code drove} is whether this sentinel did the failover. */
  void masterSwitched(Watch watch, boolean drove, Address from, Address to);

  /** {@link Monitor#peerAddresses} has changed. */
  void peersChanged();
}
