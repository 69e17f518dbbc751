package dev.picket.election.raft.records;

import dev.picket.election.GroupView;
import dev.picket.election.SharedLog;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The log as the event loop sees it. The view and the records change together, before anyone hears
 * of either, so that no caller meets one group's records under another's name.
 */
public final class LocalCopy implements SharedLog {
  private final Proposals proposals;
  private GroupView view = GroupView.NONE;
  private Map<String, Versioned> records = Map.of();
  private @Nullable Listener listener;

  /** The term of the leader that the proposals in flight were sent to. */
  private long proposalTerm;

  public LocalCopy(Proposals proposals) {
    this.proposals = proposals;
  }

  @Override
  public GroupView view() {
    return view;
  }

  @Override
  public Map<String, Versioned> records() {
    return records;
  }

  @Override
  public void compareAndSet(
      String key, long expectedVersion, @Nullable String value, Consumer<Outcome> onOutcome) {
    if (view.leader().isEmpty()) {
      proposals.refuse("there is no Raft leader", onOutcome);
    } else {
      proposals.propose(key, expectedVersion, value, onOutcome);
    }
  }

  @Override
  public void listen(Listener listener) {
    this.listener = listener;
  }

  /** Shows the new state, and then runs the callbacks. */
  public void update(
      GroupView newView, Map<String, Versioned> newRecords, Map<Long, Outcome> outcomes) {
    boolean viewChanged = !newView.equals(view);
    boolean moved = !newView.groupId().equals(view.groupId());
    List<String> changedKeys = changedKeys(records, newRecords);
    view = newView;
    records = newRecords;
    if (moved) {
      proposals.abandon("this sentinel has left the Raft group", outcomes.keySet());
    }
    if (view.leader().isPresent() && view.term() != proposalTerm) {
      proposalTerm = view.term();
      proposals.abandon("the Raft leader has changed", outcomes.keySet());
    }
    outcomes.forEach(proposals::finish);
    if (listener != null) {
      changedKeys.forEach(listener::recordChanged);
      if (viewChanged) {
        listener.viewChanged();
      }
    }
  }

  /** Deleted keys, then the others in the order in which they were written. */
  @SuppressWarnings("ReferenceEquality") // Only a short cut: most updates bring the same map.
  private static List<String> changedKeys(
      Map<String, Versioned> before, Map<String, Versioned> after) {
    List<String> keys = new ArrayList<>();
    if (before != after) {
      before.keySet().stream().filter(key -> !after.containsKey(key)).forEach(keys::add);
      after.entrySet().stream()
          .filter(record -> !record.getValue().equals(before.get(record.getKey())))
          .sorted(Comparator.comparingLong(record -> record.getValue().version()))
          .forEach(record -> keys.add(record.getKey()));
    }
    return keys;
  }
}
