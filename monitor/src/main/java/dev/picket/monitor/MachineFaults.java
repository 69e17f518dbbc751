package dev.picket.monitor;

import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * What is wrong with this sentinel's own machine. A fault lasts for as long as it keeps being
 * reported and a little longer, so that one that comes and goes makes one pair of events.
 */
public final class MachineFaults {
  /** The labels are part of events, INFO and metrics. */
  public enum Kind {
    /** The config or state file cannot be saved. */
    STATE_FILE(2_000),
    /** The Raft folder cannot be written. */
    RAFT_DISK(2_000),
    /** The Raft log was damaged, and has been set aside. */
    RAFT_LOG(30_000),
    /** The wall clock has jumped. */
    CLOCK(30_000),
    RESOLVER(5_000),
    DESCRIPTORS(2_000);

    private final long lingerMillis;

    Kind(long lingerMillis) {
      this.lingerMillis = lingerMillis;
    }

    public String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  private record Fault(String reason, long reportedAt) {}

  private final Context context;
  private final Map<Kind, Fault> faults = new EnumMap<>(Kind.class);

  MachineFaults(Context context) {
    this.context = context;
  }

  public void report(Kind kind, String reason) {
    if (faults.put(kind, new Fault(reason, context.now())) == null) {
      context.output().event(EventType.MACHINE_FAULT, kind.label() + " #" + reason, null);
    }
  }

  /** Ends the faults that have not been reported lately. */
  public void expire() {
    for (Map.Entry<Kind, Fault> fault : List.copyOf(faults.entrySet())) {
      Kind kind = fault.getKey();
      if (context.now() - fault.getValue().reportedAt() >= kind.lingerMillis) {
        faults.remove(kind);
        context.output().event(EventType.MACHINE_FAULT_CLEARED, kind.label(), null);
      }
    }
  }

  /** The reasons in words, by the label of their kind. Empty while all is well. */
  public Map<String, String> current() {
    Map<String, String> reasons = new LinkedHashMap<>();
    faults.forEach((kind, fault) -> reasons.put(kind.label(), fault.reason()));
    return reasons;
  }
}
