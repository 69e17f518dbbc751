package dev.picket.resp.server;

import dev.picket.resp.link.Loop;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The state of {@code CLIENT PAUSE}, and the connections that wait for it to end. */
public final class Pause {
  private static final long LONGEST_MILLIS = Long.MAX_VALUE / 4_000_000;

  private final Loop loop;
  private final Set<Connection> waiting = new LinkedHashSet<>();
  private Loop.@Nullable Timer timer;
  private long endMillis;
  private boolean all;
  private int holders;
  private Runnable beforeStart = () -> {};
  private Runnable afterEnd = () -> {};

  Pause(Loop loop) {
    this.loop = loop;
  }

  /** Tells the one observer just before each pause starts, and after it has ended. */
  public void observe(Runnable beforeStart, Runnable afterEnd) {
    this.beforeStart = beforeStart;
    this.afterEnd = afterEnd;
  }

  /** Starts a pause. One that is running gets neither shorter nor laxer. */
  public void start(long millis, boolean writesOnly) {
    beforeStart.run();
    if (timer != null) {
      timer.cancel();
    }
    all |= !writesOnly;
    endMillis = Math.max(endMillis, loop.nowMillis() + Math.min(millis, LONGEST_MILLIS));
    timer = loop.after(endMillis - loop.nowMillis(), this::end);
  }

  public void end() {
    if (timer != null) {
      timer.cancel();
    }
    timer = null;
    all = false;
    endMillis = 0;
    resume();
  }

  /** Pauses writes for the server's own reasons until {@link #release}, whatever clients ask. */
  public void hold() {
    beforeStart.run();
    holders++;
  }

  public void release() {
    holders--;
    resume();
  }

  /** Those who are still held back come to wait again. */
  private void resume() {
    List.copyOf(waiting).forEach(Connection::resumeSoon);
    waiting.clear();
    if (!isActive()) {
      afterEnd.run();
    }
  }

  /** Whether writes are held back, as they are by either kind of pause. */
  public boolean isActive() {
    return isActiveBeyond(0);
  }

  /** Whether there would be a pause without so many of the caller's own {@link #hold}s. */
  public boolean isActiveBeyond(int ownHolds) {
    return timer != null || holders > ownHolds;
  }

  boolean holds(Call call, Service service) {
    return isActive()
        && (all || service.mayReplicate(call))
        && !call.command().has(Flag.PEER)
        && call.client().downstream == null;
  }

  void await(Connection connection) {
    waiting.add(connection);
  }

  boolean isAwaitedBy(Connection connection) {
    return waiting.contains(connection);
  }

  void forget(Connection connection) {
    waiting.remove(connection);
  }
}
