package dev.picket.failover;

import dev.picket.monitor.Watch;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** The journal of what is done without the log. It binds nobody else, and dies with the process. */
final class LocalJournal implements Journal {
  private final Watch watch;
  private final Consumer<Attempt> onEnded;
  private MasterRecord record;

  LocalJournal(Watch watch, Consumer<Attempt> onEnded) {
    this.watch = watch;
    this.onEnded = onEnded;
    this.record = MasterRecord.of(watch.name(), watch.latest());
  }

  @Override
  public MasterRecord record() {
    // At epoch 0, following replication moves the master without a new epoch.
    if (record.configEpoch() < watch.latest().epoch()
        || (record.configEpoch() == 0 && !record.master().equals(watch.latest().master()))) {
      moveTo(record.withoutAttempt());
      record = MasterRecord.of(watch.name(), watch.latest());
    }
    return record;
  }

  @Override
  public void update(
      Predicate<MasterRecord> expectation,
      UnaryOperator<MasterRecord> change,
      Consumer<Result> onResult) {
    if (expectation.test(record())) {
      moveTo(change.apply(record));
      onResult.accept(Result.WRITTEN);
    } else {
      onResult.accept(Result.OVERTAKEN);
    }
  }

  private void moveTo(MasterRecord next) {
    Attempt before = record.last();
    record = next;
    Attempt ended = next.last();
    if (ended != null && !ended.equals(before)) {
      // Listeners must not run in the middle of a step.
      watch.context().loop().after(0, () -> onEnded.accept(ended));
    }
  }
}
