package dev.picket.sentinel.process;

import java.util.concurrent.CountDownLatch;
import sun.misc.Signal;

/** The wish that the process should stop, from a signal or a command. */
public final class StopRequest {
  private final CountDownLatch requested = new CountDownLatch(1);

  private StopRequest() {}

  /** From now on SIGTERM and SIGINT make the request, and SIGHUP does nothing. */
  public static StopRequest onSignals() {
    StopRequest request = new StopRequest();
    Signal.handle(new Signal("HUP"), signal -> {});
    Signal.handle(new Signal("TERM"), signal -> request.make());
    Signal.handle(
        new Signal("INT"),
        signal -> {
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
