package dev.picket.sentinel.state;

import dev.picket.sentinel.config.Directive.Trait;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import dev.picket.sentinel.config.Statement.Subject;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Works out what to write, given the statements in files that cannot be written. {@link Overlay}
 * reads the result back.
 */
final class Difference {
  private Difference() {}

  /**
   * The lines that make {@code fixed} say what is wanted.
   *
   * @param outranked the keys for which a line of the written file comes after the fixed one
   */
  static List<Wanted> between(Settings fixed, Set<Subject> outranked, List<Wanted> wanted) {
    if (fixed.all().isEmpty()) {
      return wanted;
    }
    List<Wanted> lines = new ArrayList<>();
    Set<Subject> wantedKeys = new HashSet<>();
    Set<String> moved = new HashSet<>();
    for (Wanted one : wanted) {
      Statement statement = one.statement();
      Statement old = fixed.get(statement.key());
      wantedKeys.add(statement.key());
      // Redis Sentinel would pair the new epoch with the old address, and never learn better.
      boolean hidden = statement.is(Trait.LEARNED) && moved.contains(statement.master());
      if (old == null) {
        lines.add(new Wanted(statement, one.isDefault(), hidden));
      } else if (statement.is(Directives.MONITOR)) {
        // Written even if nothing changed, so that an edit of the address can be told later.
        lines.add(Wanted.always(Supersession.of(old, statement).statement()));
        if (!Overlay.sameAddress(old, statement)) {
          moved.add(statement.arg(0));
        }
      } else if (statement.is(Trait.EPOCH)
          ? statement.number() > old.number()
          : outranked.contains(statement.key())) {
        lines.add(new Wanted(statement, false, hidden));
      } else if (!statement.saysTheSameAs(old)) {
        lines.add(Wanted.always(Supersession.of(old, statement).statement()));
      }
    }
    for (Statement old : fixed.all()) {
      String master = old.master();
      boolean goesWithItsMaster =
          master != null
              && !old.is(Directives.MONITOR)
              && fixed.monitors(master)
              && !wantedKeys.contains(Subject.of(Directives.MONITOR, master));
      if (old.is(Trait.SAVED)
          && !old.is(Trait.BOOKKEEPING)
          && !wantedKeys.contains(old.key())
          && !goesWithItsMaster) {
        lines.add(Wanted.always(Supersession.of(old, null).statement()));
      }
    }
    return lines;
  }
}
