package dev.picket.sentinel.process;

import dev.picket.resp.process.Signals;
import java.util.concurrent.CountDownLatch;

/** The wish that the process should stop, from a signal or a command. */
public final class StopRequest {
  private final CountDownLatch requested = new CountDownLatch(1);

  /** From now on SIGTERM and SIGINT make the request, and SIGHUP does nothing. */
  public static StopRequest onSignals() {
    StopRequest request = new StopRequest();
    Signals.handle("HUP", () -> {});
    Signals.handle("TERM", request::make);
    Signals.handle(
        "INT",
        () -> {
          if (request.requested.getCount() == 0) {
            Runtime.getRuntime().halt(1);
          }
          request.make();
        });
    return request;
  }

  public void make() {
    requested.countDown();
  }

  public void await() throws InterruptedException {
    requested.await();
  }
}
