package dev.picket.sentinel.alert;

import dev.picket.resp.link.Loop;
import dev.picket.sentinel.alert.Entry.Stage;
import dev.picket.sentinel.alert.Ledger.Page;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Turns incidents into alerts for one webhook, and sees each through to its resolution.
 *
 * <p>Every sentinel that sees an incident tries to enter it in the ledger, and the compare-and-set
 * picks one sender. That one notes each delivery there. If it dies, another takes the entry over
 * and sends what is not noted. So nothing is lost, and a notice is repeated only if the ledger
 * never heard of its delivery.
 */
final class Desk {
  /** A sender rewrites its open entries this often, to show that it still cares for them. */
  static final long RENEW_MILLIS = 60_000;

  static final long ABANDONED_MILLIS = 3 * RENEW_MILLIS;

  /** After this long another sentinel tries, which may be able to reach the receiver. */
  static final long UNDELIVERED_MILLIS = 60_000;

  /** A finished entry stays, so that a sentinel that hears of the incident late finds it told. */
  static final long KEEP_MILLIS = 3_600_000;

  /** How long the other sentinels' views may lag behind that of one that has seen the end. */
  static final long LAG_MILLIS = 30_000;

  private static final int MAX_HANDOVERS = 2;
  private static final int MAX_ENTRIES = 4096;

  /** What only the sender knows of an entry, until the ledger has it too. */
  private static final class Duty {
    Alert alert;
    Stage queued;
    Stage told;
    long toldAt;
    long sentAt;
    long endedAt;
    boolean repeating;

    Duty(Entry entry, long now) {
      alert = entry.alert();
      queued = entry.told();
      told = entry.told();
      toldAt = now;
    }
  }

  private final Supplier<String> myId;
  private final Webhook webhook;
  private final Ledger ledger;
  private final Outbox outbox;
  private final Witness witness;
  private final Loop loop;
  private final Map<String, Duty> duties = new HashMap<>();
  private final Set<String> beingWritten = new HashSet<>();

  Desk(
      Supplier<String> myId,
      Webhook webhook,
      Ledger ledger,
      Outbox outbox,
      Witness witness,
      Loop loop) {
    this.myId = myId;
    this.webhook = webhook;
    this.ledger = ledger;
    this.outbox = outbox;
    this.witness = witness;
    this.loop = loop;
  }

  /** Takes the next steps. The incidents come oldest first. */
  void review(List<Incident> incidents) {
    Map<String, Page> pages = ledger.pages();
    duties.keySet().removeIf(subject -> !isMine(subject, pages.get(subject)));
    // Oldest first, so that a successor keeps the order too.
    List<Map.Entry<String, Page>> due =
        pages.entrySet().stream()
            .filter(
                page -> !page.getValue().entry().isFinished() || age(page.getValue()) > KEEP_MILLIS)
            .map(page -> Map.entry(page.getKey(), page.getValue()))
            .sorted(Comparator.comparingLong(page -> page.getValue().entry().alert().startedAt()))
            .toList();
    due.forEach(page -> attend(page.getKey(), page.getValue()));
    for (Incident incident : incidents) {
      Page page = pages.get(incident.subject());
      if (webhook.events.contains(incident.kind())
          && canWrite(incident.subject())
          && (page == null ? hasSpace(pages) : isRecurrence(incident, page))) {
        claim(incident.subject(), page, Entry.of(myId.get(), incident.alert().get()));
      }
    }
  }

  /** Whether a sentinel is seeing to this subject, or has done so for good. */
  boolean covers(Incident incident) {
    Page page = ledger.pages().get(incident.subject());
    if (page == null) {
      return false;
    }
    Entry entry = page.entry();
    Duty duty = duties.get(incident.subject());
    if (incident.kind().isSwitch() && (entry.told() != Stage.NOTHING || duty != null)) {
      return true;
    }
    // Without a leader, the entry of an incident that is over stays unfinished.
    return !entry.isFinished()
        && ((duty != null && duty.told != Stage.RESOLVED)
            || (!entry.sender().equals(myId.get()) && !witness.isGone(entry.sender())));
  }

  /** A failover's alert lasts while the old master is away, so that needs no alert as a replica. */
  Set<String> oldMasters() {
    Set<String> subjects = new HashSet<>();
    for (Page page : ledger.pages().values()) {
      Alert alert = page.entry().alert();
      if (alert.event().isSwitch() && (!alert.isResolved() || age(page) < LAG_MILLIS)) {
        subjects.add(Incident.subject(Kind.REPLICA_DOWN, alert.master(), alert.instance()));
      }
    }
    return subjects;
  }

  private boolean isMine(String subject, @Nullable Page page) {
    Duty duty = duties.get(subject);
    return duty != null
        && page != null
        && page.entry().sender().equals(myId.get())
        && page.entry().alert().id().equals(duty.alert.id())
        && !page.entry().isFinished();
  }

  /** Makes room, if need be, by dropping a finished entry early. */
  private boolean hasSpace(Map<String, Page> pages) {
    if (pages.size() < MAX_ENTRIES) {
      return true;
    }
    pages.entrySet().stream()
        .filter(page -> page.getValue().entry().isFinished() && canWrite(page.getKey()))
        .min(Comparator.comparingLong(page -> page.getValue().seenAt()))
        .ifPresent(page -> write(page.getKey(), page.getValue(), null, () -> {}));
    return false;
  }

  private boolean isRecurrence(Incident incident, Page page) {
    return page.entry().isFinished()
        && !incident.kind().isSwitch()
        && (incident.since() > page.seenAt()
            || page.entry().sender().equals(myId.get())
            || age(page) > LAG_MILLIS);
  }

  private void attend(String subject, Page page) {
    Entry entry = page.entry();
    Duty duty = duties.get(subject);
    if (duty != null) {
      noticeEnd(duty);
      dispatch(subject, duty);
      record(subject, page, duty);
    } else if (!canWrite(subject)) {
      return;
    } else if (entry.isFinished()) {
      write(subject, page, null, () -> {});
    } else if (entry.sender().equals(myId.get())
        || age(page) > ABANDONED_MILLIS
        || (witness.canJudge(entry.alert()) && witness.isGone(entry.sender()))) {
      claim(subject, page, entry.takenBy(myId.get(), false));
    } else if (isOnOffer(entry)
        && age(page) > UNDELIVERED_MILLIS
        && witness.canJudge(entry.alert())) {
      claim(subject, page, entry.takenBy(myId.get(), true));
    }
  }

  private static boolean isOnOffer(Entry entry) {
    return entry.isUndelivered() && entry.handovers() < MAX_HANDOVERS;
  }

  private void claim(String subject, @Nullable Page page, Entry mine) {
    write(
        subject,
        page,
        mine,
        () -> {
          Duty duty = new Duty(mine, loop.nowMillis());
          duties.put(subject, duty);
          dispatch(subject, duty);
        });
  }

  private void noticeEnd(Duty duty) {
    if (duty.alert.isResolved()) {
      return;
    }
    Optional<String> ending = witness.ending(duty.alert);
    if (ending.isEmpty()) {
      duty.endedAt = 0;
      return;
    }
    if (duty.endedAt == 0) {
      duty.endedAt = witness.wallClock();
    }
    if (webhook.holdMillis == 0
        || (duty.told == Stage.FIRING && loop.nowMillis() - duty.toldAt >= webhook.holdMillis)) {
      duty.alert = duty.alert.resolved(duty.endedAt, ending.get());
    }
  }

  private void dispatch(String subject, Duty duty) {
    if (duty.queued == Stage.NOTHING && post(subject, duty, duty.alert.firing(), Stage.FIRING)) {
      duty.queued = Stage.FIRING;
    }
    if (duty.queued != Stage.FIRING) {
      return;
    }
    if (duty.alert.isResolved()) {
      duty.queued = post(subject, duty, duty.alert, Stage.RESOLVED) ? Stage.RESOLVED : duty.queued;
    } else if (webhook.repeatMillis > 0
        && duty.told == Stage.FIRING
        && !duty.repeating
        && (duty.sentAt == 0 || loop.nowMillis() - duty.sentAt >= webhook.repeatMillis)) {
      duty.repeating = post(subject, duty, duty.alert, Stage.FIRING);
    }
  }

  private boolean post(String subject, Duty duty, Alert alert, Stage stage) {
    return outbox.offer(
        alert,
        () -> duty.equals(duties.get(subject)) && isMine(subject, ledger.pages().get(subject)),
        () -> {
          duty.sentAt = loop.nowMillis();
          duty.repeating = false;
          if (duty.told != stage) {
            duty.told = stage;
            duty.toldAt = duty.sentAt;
          }
          Page page = ledger.pages().get(subject);
          if (page != null && duty.equals(duties.get(subject)) && isMine(subject, page)) {
            record(subject, page, duty);
          }
        });
  }

  private void record(String subject, Page page, Duty duty) {
    Entry next = page.entry().with(duty.alert, duty.told);
    boolean renew = age(page) >= (isOnOffer(next) ? 2 * UNDELIVERED_MILLIS : RENEW_MILLIS);
    if ((renew || !next.equals(page.entry())) && canWrite(subject)) {
      write(subject, page, next, () -> {});
    }
  }

  private boolean canWrite(String subject) {
    return ledger.hasRoom() && !beingWritten.contains(subject);
  }

  private void write(
      String subject, @Nullable Page page, @Nullable Entry next, Runnable onWritten) {
    beingWritten.add(subject);
    ledger.write(
        subject,
        page,
        next,
        written -> {
          beingWritten.remove(subject);
          if (written) {
            onWritten.run();
          }
        });
  }

  private long age(Page page) {
    return loop.nowMillis() - page.seenAt();
  }
}
