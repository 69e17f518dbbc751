package dev.picket.sentinel;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.log.ProcessLog;
import dev.picket.resp.log.Threshold;
import dev.picket.resp.process.Supervision;
import dev.picket.resp.tls.Tls;
import dev.picket.resp.tls.TlsOptions;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.Invocation;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.http.HttpSettings;
import dev.picket.sentinel.process.StopRequest;
import dev.picket.sentinel.state.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a start on a file would find, without taking a port or writing a file. A start stops at the
 * first bad line, so the file is read again without that line until no error is left. It leaves
 * idle threads behind, so it is for a process that is about to exit.
 *
 * @param store the file without its bad lines; null if an error stands in the way that no single
 *     line causes, or there are too many
 */
public record DryRun(List<ConfigException> errors, @Nullable Store store) {
  public static final int MAX_ERRORS = 100;

  public static DryRun of(Path file) {
    List<ConfigException> errors = new ArrayList<>();
    Set<String> skipped = new HashSet<>();
    Invocation invocation =
        new Invocation(
            file.toAbsolutePath(), false, List.of(), line -> skipped.contains(place(line)));
    Store store;
    boolean again;
    do {
      store = null;
      again = false;
      try {
        store = Store.load(invocation, new byte[0]);
        build(Store.load(invocation, new byte[0]));
      } catch (ConfigException e) {
        errors.add(e);
        again = e.line().filter(line -> skipped.add(place(line))).isPresent();
      } catch (IOException e) {
        errors.add(new ConfigException(String.valueOf(e.getMessage())));
      }
    } while (again && errors.size() < MAX_ERRORS);
    return new DryRun(List.copyOf(errors), store);
  }

  /** Some lines, such as a user's rules, are judged only by the parts that use them. */
  private static void build(Store store) throws ConfigException, IOException {
    Settings settings = store.settings();
    ProcessLog log = ProcessLog.open('X', Threshold.NOTHING, null, null);
    if (HttpSettings.of(settings).isPresent()) {
      String certificate = settings.text("sentinel http-tls-cert-file");
      if (!certificate.isEmpty()) {
        String key = settings.text("sentinel http-tls-key-file");
        Tls.load(TlsOptions.serving(certificate, key), settings.dir(), log).close();
      }
      // Left in, it would take its port.
      settings.remove(settings.find(Directives.HTTP).orElseThrow().key());
    }
    settings.serverOptions();
    new Sentinel(store, log, Supervision.NO, new StopRequest());
  }

  /** An error's copy of a line has its secrets blanked out, so only the place identifies it. */
  public static String place(ConfigLine line) {
    return line.source() + ":" + line.number();
  }
}
