package dev.picket.sentinel.state;

import static dev.picket.sentinel.config.Directives.CONFIG_EPOCH;
import static dev.picket.sentinel.config.Directives.CURRENT_EPOCH;
import static dev.picket.sentinel.config.Directives.KNOWN_REPLICA;
import static dev.picket.sentinel.config.Directives.KNOWN_SENTINEL;
import static dev.picket.sentinel.config.Directives.MONITOR;
import static dev.picket.sentinel.config.Directives.MONITORED_AT_EPOCH;
import static dev.picket.sentinel.config.Directives.SUPERSEDE;

import dev.picket.resp.config.ConfigException;
import dev.picket.sentinel.config.Directive.Trait;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.config.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Lays saved lines over the operator's files. Whatever the operator has edited since the lines were
 * saved wins, except that no edit brings back a deposed master or lowers an epoch.
 */
final class Overlay {
  private final Settings settings;
  private final Settings saved;
  private final Consumer<String> notes;

  private Overlay(Settings settings, Consumer<String> notes) {
    this.settings = settings;
    this.saved = new Settings(settings.dir());
    this.notes = notes;
  }

  static void apply(List<Statement> lines, Settings settings, Consumer<String> notes)
      throws ConfigException {
    new Overlay(settings, notes).apply(lines);
  }

  private void apply(List<Statement> lines) throws ConfigException {
    List<Supersession> monitors = new ArrayList<>();
    for (Statement line : lines) {
      if (line.is(SUPERSEDE)) {
        Supersession change = Supersession.read(line);
        if (change.old().is(MONITOR)) {
          monitors.add(change);
        } else {
          supersede(change);
        }
      } else if (!line.is(Trait.BOOKKEEPING)) {
        saved.add(line);
      }
    }
    for (Supersession change : monitors) {
      reconcile(change.old(), change.replacement());
    }
    for (Statement added : saved.all(MONITOR)) {
      Statement current = settings.get(added.key());
      settings.put(current == null ? added : merge(null, added, current));
    }
    saved.all().forEach(this::fillIn);
  }

  private void supersede(Supersession change) {
    Statement replacement = change.replacement();
    if (!change.appliesTo(settings.get(change.old().key()))) {
      notes.accept("'" + change.old().name() + "' was edited, which replaces its saved value.");
    } else if (replacement == null) {
      settings.remove(change.old().key());
    } else {
      settings.put(replacement);
    }
  }

  private void fillIn(Statement line) {
    String master = line.master();
    Statement current = settings.get(line.key());
    if ((master == null || settings.monitors(master))
        && (current == null || (line.is(Trait.EPOCH) && line.number() > current.number()))) {
      settings.put(line);
    }
  }

  private void reconcile(Statement old, @Nullable Statement replacement) {
    Statement current = settings.get(old.key());
    if (current != null && replacement != null) {
      settings.put(merge(old, replacement, current));
    } else if (current != null && sameAddress(old, current)) {
      notes.accept("Master '" + old.arg(0) + "' stays removed, as SENTINEL REMOVE left it.");
      forget(settings, old.arg(0), line -> true);
    }
  }

  /** Takes a monitor line as it was, as it was saved, and as it is now. */
  private Statement merge(@Nullable Statement old, Statement kept, Statement current) {
    Statement address = savedAddressHolds(old, kept, current) ? kept : current;
    Statement quorum = old != null && old.number() == current.number() ? kept : current;
    return address.withArgs(List.of(kept.arg(0), address.arg(1), address.arg(2), quorum.value()));
  }

  private boolean savedAddressHolds(@Nullable Statement old, Statement kept, Statement current) {
    String name = kept.arg(0);
    long epochInFiles = settings.epoch(CONFIG_EPOCH, name);
    long savedEpoch = saved.find(CONFIG_EPOCH, name).map(Statement::number).orElse(epochInFiles);
    if (epochInFiles > savedEpoch) {
      forget(saved, name, line -> line.is(KNOWN_REPLICA));
      return false;
    }
    if (sameAddress(kept, current) || (old != null && sameAddress(old, current))) {
      return true;
    }
    if (savedEpoch > 0
        && saved.find(KNOWN_REPLICA, name, current.arg(1), current.arg(2)).isPresent()) {
      notes.accept("The address given for '" + name + "' is a replica's: keeping the saved one.");
      return true;
    }
    // The old servers would otherwise be turned into replicas of a stranger.
    notes.accept("The address of '" + name + "' was edited: forgetting its replicas and peers.");
    forget(
        saved,
        name,
        line -> line.is(KNOWN_REPLICA) || line.is(KNOWN_SENTINEL) || MemoryLines.isOne(line));
    // No failover chose this address, so it must not speak with a failover's epoch.
    forget(saved, name, line -> line.is(CONFIG_EPOCH));
    long epoch = Math.max(saved.epoch(CURRENT_EPOCH), settings.epoch(CURRENT_EPOCH));
    saved.put(Statement.of(MONITORED_AT_EPOCH, name, epoch));
    return false;
  }

  private static void forget(Settings from, String master, Predicate<Statement> which) {
    for (Statement line : List.copyOf(from.all())) {
      if (master.equals(line.master()) && which.test(line)) {
        from.remove(line.key());
      }
    }
  }

  /** Compares two monitor lines. */
  static boolean sameAddress(Statement one, Statement other) {
    return one.args().subList(1, 3).equals(other.args().subList(1, 3));
  }
}
