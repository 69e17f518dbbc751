package dev.picket.failover;

import dev.picket.monitor.Watch;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** The journal of what is done without the log. It binds nobody else, and dies with the process. */
final class LocalJournal implements Journal {
  private final Watch watch;
  private MasterRecord record;

  LocalJournal(Watch watch) {
    this.watch = watch;
    this.record = MasterRecord.of(watch.name(), watch.latest());
  }

  @Override
  public MasterRecord record() {
    if (record.configEpoch() < watch.latest().epoch()) {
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
      record = change.apply(record);
      onResult.accept(Result.WRITTEN);
    } else {
      onResult.accept(Result.OVERTAKEN);
    }
  }
}
