package dev.picket.failover;

import dev.picket.monitor.EventType;
import dev.picket.monitor.Watch;
import java.util.HexFormat;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Follows one master's {@link Pause}. Each watcher counts down on its own monotonic clock from when
 * it read the record, so a pause never ends early, and ends even without a majority. The time left
 * is written back now and then for watchers that restart or join.
 */
final class Pausing {
  static final long CHECKPOINT_MILLIS = 10_000;
  private static final long RETRY_MILLIS = 500;

  private final Watch watch;
  private final Standing standing;
  private final RandomGenerator random;
  private @Nullable Pause seen;
  private long endsAt;
  private String announcedId = "";
  private boolean withholding;
  private long notBefore;

  Pausing(Watch watch, Standing standing, RandomGenerator random) {
    this.watch = watch;
    this.standing = standing;
    this.random = random;
  }

  /** Reads the record afresh, so that a compare-and-set which expects no pause finds none. */
  boolean isPaused() {
    Records.Entry entry = standing.log().presumedEntry();
    Pause pause = entry == null ? seen : entry.record().pause();
    if (pause == null) {
      endsAt = 0;
    } else if (!pause.equals(seen)) {
      long end = now() + pause.remainingMillis();
      endsAt = seen != null && seen.id().equals(pause.id()) ? Math.min(endsAt, end) : end;
    }
    seen = pause;
    return now() < endsAt;
  }

  Optional<PauseStatus> status() {
    return isPaused() && seen != null
        ? Optional.of(new PauseStatus(seen.id(), endsAt - now(), seen.reason()))
        : Optional.empty();
  }

  void review() {
    PauseStatus status = status().orElse(null);
    String id = status == null ? "" : status.id();
    if (!id.equals(announcedId)) {
      announcedId = id;
      if (status == null) {
        emit(EventType.PAUSE_ENDED, "automatic failover is on again");
      } else {
        String reason = status.reason().isEmpty() ? "" : ": " + status.reason();
        emit(EventType.PAUSE, "no automatic failover for " + seconds(status) + " s" + reason);
      }
    }
    boolean due = status != null && watch.isAgreedDown();
    if (status != null && due && !withholding) {
      emit(EventType.FAILOVER_WITHHELD, "it is paused for another " + seconds(status) + " s");
    }
    withholding = due;
    checkpoint();
  }

  private static long seconds(PauseStatus status) {
    return (status.remainingMillis() + 999) / 1000;
  }

  private void checkpoint() {
    Pause pause = seen;
    if (pause == null || pause.remainingMillis() == 0 || now() < notBefore) {
      return;
    }
    long writtenAt = endsAt - pause.remainingMillis();
    long dueAt = Math.min(endsAt, writtenAt + CHECKPOINT_MILLIS) + standing.waitMillis("");
    Records.Entry own = standing.log().entry();
    if (now() >= dueAt && own != null && standing.records().hasRoomForChore()) {
      notBefore = Long.MAX_VALUE;
      MasterRecord next = own.record().withPause(pause.withRemaining(Math.max(0, endsAt - now())));
      standing.records().writeChore(own, next, () -> notBefore = now() + RETRY_MILLIS);
    }
  }

  void pause(long millis, String reason, FailoverRequest.Answer answer) {
    String id = HexFormat.of().toHexDigits(random.nextLong());
    commit(record -> record.withPause(Pause.after(record.pause(), id, millis, reason)), answer);
  }

  /** Commits even where no pause is known, since this sentinel's copy of the log may lag. */
  void resume(FailoverRequest.Answer answer) {
    commit(
        record -> {
          Pause pause = record.pause();
          return pause == null ? record : record.withPause(pause.withRemaining(0));
        },
        answer);
  }

  private void commit(UnaryOperator<MasterRecord> change, FailoverRequest.Answer answer) {
    if (!standing.canCommit()) {
      answer.refused("NOQUORUM No majority of the sentinels is in touch, so nothing was changed");
      return;
    }
    standing
        .log()
        .update(
            record -> true,
            change,
            result -> {
              switch (result) {
                case WRITTEN -> answer.accepted();
                case OVERTAKEN ->
                    answer.refused("TRYAGAIN The log is busy, so nothing was changed");
                case UNKNOWN ->
                    answer.refused(
                        "NOQUORUM No majority answered in time. The change may still take effect");
              }
            });
  }

  private void emit(EventType type, String words) {
    watch.emit(type, watch.master().descriptor() + " #" + words);
  }

  private long now() {
    return watch.context().now();
  }
}
