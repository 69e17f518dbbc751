package dev.picket.election.raft;

import dev.picket.election.GroupView;
import dev.picket.election.raft.membership.Step;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Tells the operator of changes of group, voters and leader. */
final class Chronicle {
  private static final int ATTEMPTS_BEFORE_WARNING = 5;

  private final Log log;
  private @Nullable Step lastStep;

  Chronicle(Log log) {
    this.log = log;
  }

  void viewChanged(GroupView before, GroupView after) {
    boolean sameGroup = before.groupId().equals(after.groupId());
    if (!after.voters().isEmpty() && !after.voters().equals(before.voters())) {
      notice(
          "group %s has %d voter(s): %s"
              .formatted(
                  after.groupId(),
                  after.voters().size(),
                  String.join(" ", new TreeSet<>(after.voters()))));
    }
    if (after.leader().isPresent() && !after.leader().equals(before.leader())) {
      String leader = after.leader().get();
      notice(
          (after.role() == GroupView.Role.LEADER ? "this sentinel" : leader)
              + " leads in term "
              + after.term());
    } else if (sameGroup && after.leader().isEmpty() && before.leader().isPresent()) {
      notice("no leader is in touch");
    }
  }

  /** A step that is being retried is told once. */
  void taking(Step step) {
    if (step instanceof Step.Join join) {
      notice("joining group " + join.group() + ": " + join.reason());
    } else if (step instanceof Step.Found found) {
      notice("founding a new group: " + found.reason());
    } else if (step instanceof Step.Remove remove && !step.equals(lastStep)) {
      notice("removing voter " + remove.member().sentinelId() + ": " + remove.reason());
    }
    lastStep = step;
  }

  void adding(String sentinelId, int attempt) {
    if (attempt == 1) {
      notice("adding voter " + sentinelId);
    } else if (attempt == ATTEMPTS_BEFORE_WARNING) {
      log.write(
          Level.WARNING,
          "Raft: can't add voter " + sentinelId + " so far: it answers, but does not take the log");
    }
  }

  private void notice(String text) {
    log.write(Level.NOTICE, "Raft: " + text);
  }
}
