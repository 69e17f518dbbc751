package dev.picket.store;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.Words;
import dev.picket.resp.log.ProcessLog;
import dev.picket.resp.log.Threshold;
import dev.picket.resp.net.VertxLoop;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;

/** The life of the store's process, from its arguments to its exit code, on the main thread. */
public final class StoreLaunch {
  private StoreLaunch() {}

  public static int run(List<String> arguments) {
    try {
      StoreSettings settings = new StoreSettings();
      StringBuilder overrides = new StringBuilder();
      for (String argument : arguments) {
        if (argument.startsWith("--")) {
          overrides.append('\n').append(argument.substring(2));
        } else if (!overrides.isEmpty()) {
          overrides.append(' ').append(Words.quote(argument));
        } else {
          for (ConfigLine line : ConfigText.read(Path.of(argument))) {
            settings.apply(line);
          }
        }
      }
      for (ConfigLine line : ConfigText.lines("the command line", overrides.toString())) {
        settings.apply(line);
      }
      ProcessLog log = ProcessLog.open('M', Threshold.parse("notice").orElseThrow(), null, null);
      new DataServer(settings, VertxLoop.start(Throwable::printStackTrace), log).start();
      new CountDownLatch(1).await();
    } catch (ConfigException | IOException | InterruptedException e) {
      System.err.println(e.getMessage());
    }
    return 1;
  }
}
