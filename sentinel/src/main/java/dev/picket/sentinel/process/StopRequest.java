package dev.picket.sentinel.process;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.CountDownLatch;

/** The wish that the process should stop, from a signal or a command. */
public final class StopRequest {
  private final CountDownLatch requested = new CountDownLatch(1);

  private StopRequest() {}

  /** From now on SIGTERM and SIGINT make the request, and SIGHUP does nothing. */
  public static StopRequest onSignals() {
    StopRequest request = new StopRequest();
    handle("HUP", () -> {});
    handle("TERM", request::make);
    handle(
        "INT",
        () -> {
          if (request.requested.getCount() == 0) {
            Runtime.getRuntime().halt(1);
          }
          request.make();
        });
    return request;
  }

  /** By reflection, because javac's warning about this API, the only one, cannot be suppressed. */
  private static void handle(String name, Runnable action) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      MethodHandle run =
          MethodHandles.publicLookup()
              .findVirtual(Runnable.class, "run", MethodType.methodType(void.class))
              .bindTo(action);
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              MethodHandleProxies.asInterfaceInstance(
                  handler, MethodHandles.dropArguments(run, 0, signal)));
    } catch (ReflectiveOperationException e) {
      System.err.println("This JVM does not let Picket handle SIG" + name + ": " + e);
    }
  }

  public void make() {
    requested.countDown();
  }

  public void await() throws InterruptedException {
    requested.await();
  }
}
