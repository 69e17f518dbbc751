package dev.picket.store;

import dev.picket.resp.config.ConfigException;
import dev.picket.store.eviction.HeapFit;
import java.io.IOException;
import java.util.List;

/**
 * Prints the {@code -Xmx} that suits a store's {@code maxmemory}, or nothing if it has none. The
 * launcher runs it with the store's arguments, and with the largest heap that it would grant.
 */
public final class HeapFlag {
  private HeapFlag() {}

  /** The launcher ignores a failure, which the store itself will then explain. */
  public static void main(String[] arguments) throws ConfigException, IOException {
    StoreSettings settings = StoreLaunch.settingsOf(List.of(arguments));
    long maxBytes = settings.eviction.maxBytes();
    if (maxBytes > 0) {
      long fileBytes = settings.persistence.bytesToLoad(settings.process.dir());
      long heap = HeapFit.heapFor(maxBytes, fileBytes, Runtime.getRuntime().maxMemory());
      System.out.println("-Xmx" + (heap >> 20) + "m");
    }
  }
}
