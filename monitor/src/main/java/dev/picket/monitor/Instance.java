package dev.picket.monitor;

import dev.picket.resp.link.Address;

/** A master, a replica or a peer, as seen for one watched master. */
public abstract sealed class Instance permits Server, Peer {
  private static final long UP = -1;

  final Watch watch;
  private long downSince = UP;
  private long lastMarkedDownAt = UP;

  Instance(Watch watch) {
    this.watch = watch;
  }

  /** The address as it was given, possibly a host name. */
  public abstract Address address();

  public abstract CommandLink link();

  /** Its name in replies and events. */
  public abstract String name();

  /** {@code master}, {@code slave} or {@code sentinel}. */
  public abstract String kind();

  public abstract boolean isConnected();

  /** The address as replies and events carry it. */
  public Address announced() {
    return watch.monitor().names().announced(address());
  }

  /** Whether it is SDOWN. */
  public boolean isDown() {
    return downSince != UP;
  }

  public long downMillis() {
    return isDown() ? watch.context().now() - downSince : 0;
  }

  public boolean wentDownWithin(long millis) {
    return lastMarkedDownAt != UP && watch.context().now() - lastMarkedDownAt <= millis;
  }

  /** Whether it answers promptly, which it stops doing well before it is SDOWN. */
  public boolean isResponsive() {
    return !isDown() && isAnswering();
  }

  boolean isAnswering() {
    return link().silenceMillis() < watch.settings().downAfterMillis / 2 + 1;
  }

  /** How events refer to it. */
  public String descriptor() {
    return descriptorUnder(watch.master().announced());
  }

  /** How events refer to it as part of the given master's group. */
  public String descriptorUnder(Address master) {
    return String.join(
        " ", kind(), name(), Watch.words(announced()), "@", watch.name(), Watch.words(master));
  }

  void markDown(boolean down) {
    if (down == isDown()) {
      return;
    }
    downSince = down ? watch.context().now() : UP;
    lastMarkedDownAt = down ? downSince : lastMarkedDownAt;
    watch.emit(down ? EventType.SDOWN : EventType.SDOWN_CLEARED, descriptor());
  }

  /** Drops the flag without an event. If the cause remains, it is reported again. */
  void forgetDown() {
    downSince = UP;
  }

  boolean isSilentForDownAfter() {
    // The clock counts whole milliseconds, so only a larger count proves the full time.
    return link().silenceMillis() > watch.settings().downAfterMillis;
  }
}
