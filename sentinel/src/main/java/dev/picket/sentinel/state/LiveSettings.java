package dev.picket.sentinel.state;

import dev.picket.resp.acl.AccessControl;
import dev.picket.resp.config.Words;
import dev.picket.resp.log.ProcessLog;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** The general directives that commands can change: the log level and the users. */
public final class LiveSettings {
  private final Settings atStart;
  private final ProcessLog log;
  private final AccessControl acl;
  private final Set<String> usersAtStart;

  /** Call it once the configured users exist. */
  public LiveSettings(Settings atStart, ProcessLog log, AccessControl acl) {
    this.atStart = atStart;
    this.log = log;
    this.acl = acl;
    this.usersAtStart = Set.copyOf(acl.configLines());
  }

  /**
   * A user that nobody has changed stays as the operator wrote it. Above all, no {@code user
   * default} line appears unasked: it would override every later edit of {@code requirepass}.
   */
  public List<Wanted> statements() {
    List<Wanted> all = new ArrayList<>();
    String level = log.threshold().configName();
    all.add(new Wanted(Statement.of("loglevel", level), level.equals("notice"), false));
    for (String line : acl.configLines()) {
      List<String> words = Words.split(line).orElseThrow();
      if (usersAtStart.contains(line)) {
        atStart.find("user", words.get(1)).map(Wanted::always).ifPresent(all::add);
      } else {
        all.add(Wanted.always(Statement.of("user", words.stream().skip(1).toArray())));
      }
    }
    return all;
  }
}
