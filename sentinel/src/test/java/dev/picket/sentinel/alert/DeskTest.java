package dev.picket.sentinel.alert;

import static dev.picket.sentinel.alert.Transport.Verdict.DELIVERED;
import static dev.picket.sentinel.alert.Transport.Verdict.REFUSED;
import static dev.picket.sentinel.alert.Transport.Verdict.TRY_AGAIN;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Who sends what, and when. On the bench, sentinel "a" is always the quickest. */
class DeskTest {
  private static final long SECOND = 1_000;
  private static final long MINUTE = 60 * SECOND;

  @Test
  void anIncidentIsToldOnceAndResolvedOnceAndThenForgotten() throws Exception {
    Bench bench = new Bench("");
    bench.begin(Kind.REPLICA_DOWN, "x");
    bench.pass(200 * MINUTE);
    bench.end("x");
    bench.pass(Desk.KEEP_MILLIS + MINUTE);
    assertThat(bench.received).containsExactly("a x firing", "a x resolved");
    assertThat(bench.records()).isEmpty();
  }

  @Test
  void aSuccessorSendsInOrderWhatADeadSenderCouldNot() throws Exception {
    Bench bench = new Bench("");
    bench.receiver(TRY_AGAIN);
    for (String subject : new String[] {"z", "y", "x"}) {
      bench.begin(Kind.FAILOVER, subject);
      bench.pass(SECOND);
    }
    bench.end("z");
    bench.pass(SECOND);
    bench.a.dead = true;
    bench.receiver(DELIVERED);
    bench.pass(10 * MINUTE);
    assertThat(bench.received)
        .containsExactly("b z firing", "b z resolved", "b y firing", "b x firing");
  }

  @Test
  void aSuccessorRepeatsOnlyADeliveryThatWasNeverNoted() throws Exception {
    Bench bench = new Bench("");
    bench.a.diesAfterSending = true;
    bench.begin(Kind.FAILOVER, "x");
    bench.pass(SECOND);
    bench.b.dead = true;
    bench.pass(MINUTE);
    bench.end("x");
    bench.pass(SECOND);
    assertThat(bench.received).containsExactly("a x firing", "b x firing", "c x resolved");
  }

  @Test
  void aSenderThatCannotReachTheReceiverIsRelieved() throws Exception {
    Bench bench = new Bench("");
    bench.a.answer = TRY_AGAIN;
    bench.begin(Kind.MASTER_DOWN, "x");
    bench.pass(Desk.UNDELIVERED_MILLIS + SECOND);
    bench.receiver(DELIVERED);
    bench.pass(10 * MINUTE);
    assertThat(bench.received).containsExactly("b x firing");
  }

  @Test
  void aLaggingViewIsNoNewIncidentButARecurrenceIs() throws Exception {
    Bench bench = new Bench("");
    bench.begin(Kind.REPLICA_DOWN, "x");
    bench.pass(SECOND);
    bench.a.seen.clear();
    bench.pass(Desk.LAG_MILLIS / 2);
    bench.end("x");
    bench.pass(SECOND);
    assertThat(bench.received).containsExactly("a x firing", "a x resolved");
    bench.c.see(Kind.REPLICA_DOWN, "x");
    bench.pass(SECOND);
    assertThat(bench.received).hasSize(3).endsWith("c x firing");
  }

  @Test
  void aResolutionThatCannotBeCommittedDoesNotCoverTheNextOutage() throws Exception {
    Bench bench = new Bench("");
    bench.begin(Kind.MASTER_DOWN, "x");
    bench.pass(SECOND);
    bench.commitsNothing = true;
    assertThat(bench.a.covers("x")).isTrue();
    bench.end("x");
    bench.pass(SECOND);
    assertThat(bench.received).containsExactly("a x firing", "a x resolved");

    bench.a.see(Kind.MASTER_DOWN, "x");

    assertThat(bench.a.covers("x")).isFalse();
  }

  @Test
  void aFailoverWhoseDeliveryCannotBeCommittedStaysCovered() throws Exception {
    Bench bench = new Bench("");
    bench.receiver(Transport.Verdict.TRY_AGAIN);
    bench.a.see(Kind.FAILOVER, "x");
    bench.pass(SECOND);
    bench.commitsNothing = true;
    bench.receiver(Transport.Verdict.DELIVERED);
    bench.end("x");
    bench.pass(MINUTE);
    assertThat(bench.received).containsExactly("a x firing", "a x resolved");

    bench.a.see(Kind.FAILOVER, "x");

    assertThat(bench.a.covers("x")).isTrue();
  }

  @Test
  void aFailoverHeardOfLateIsNotToldAgain() throws Exception {
    Bench bench = new Bench("");
    bench.a.see(Kind.FAILOVER, "x");
    bench.pass(SECOND);
    bench.end("x");
    bench.pass(5 * MINUTE);
    bench.c.see(Kind.FAILOVER, "x");
    bench.pass(5 * MINUTE);
    assertThat(bench.received).containsExactly("a x firing", "a x resolved");
  }

  @Test
  void anOpenAlertSurvivesAMoveToAnotherRaftGroup() throws Exception {
    Bench bench = new Bench("");
    bench.begin(Kind.REPLICA_DOWN, "x");
    bench.pass(SECOND);
    bench.moveToAnotherGroup();
    bench.pass(SECOND);
    bench.end("x");
    bench.pass(MINUTE);
    assertThat(bench.received).containsExactly("a x firing", "a x resolved");
  }

  @Test
  void alertmanagerIsRemindedEveryMinuteAndGetsTimeToNotify() throws Exception {
    Bench bench = new Bench("format alertmanager");
    bench.begin(Kind.SWITCHOVER, "brief");
    bench.pass(SECOND);
    bench.end("brief");
    bench.pass(30 * SECOND);
    assertThat(bench.received).containsExactly("a brief firing");
    bench.pass(10 * SECOND);
    assertThat(bench.received).containsExactly("a brief firing", "a brief resolved");
    bench.received.clear();
    bench.begin(Kind.FAILOVER, "long");
    bench.pass(3 * MINUTE + 10 * SECOND);
    assertThat(bench.received).hasSize(4).containsOnly("a long firing");
  }

  @Test
  void theFilterHoldsBackOtherKinds() throws Exception {
    Bench bench = new Bench("events master-down,FAILOVER");
    bench.begin(Kind.REPLICA_DOWN, "x");
    bench.begin(Kind.FAILOVER, "y");
    bench.pass(SECOND);
    assertThat(bench.received).containsExactly("a y firing");
  }

  @Test
  void retriesBackOffAndEnd() throws Exception {
    Bench bench = new Bench("");
    bench.receiver(TRY_AGAIN);
    bench.begin(Kind.FAILOVER, "x");
    bench.pass(2 * Outbox.GIVE_UP_MILLIS);
    assertThat(
            IntStream.range(0, 6)
                .mapToLong(i -> bench.attempts.get(i + 1) - bench.attempts.get(i) - 1))
        .containsExactly(500L, 1000L, 2000L, 4000L, 8000L, 16_000L);
    assertThat(bench.attempts).last().matches(at -> at < Outbox.GIVE_UP_MILLIS + 5 * MINUTE);
    assertThat(bench.logged).last().isEqualTo("Webhook hook did not get this alert (words): x");
  }

  @Test
  void theReceiverMaySetThePauseOrRefuseForGood() throws Exception {
    Bench bench = new Bench("");
    bench.receiver(TRY_AGAIN);
    bench.a.retryAfterMillis = 7 * SECOND;
    bench.begin(Kind.FAILOVER, "x");
    bench.pass(SECOND);
    bench.receiver(REFUSED);
    bench.pass(10 * MINUTE);
    assertThat(bench.attempts).hasSize(2);
    assertThat(bench.attempts.get(1) - bench.attempts.get(0)).isEqualTo(7 * SECOND + 1);
    assertThat(bench.a.outbox.counts()).isEqualTo(new Alerts.Counts("hook", 0, 2, 1, 0));
  }

  @Test
  void whatDoesNotFitTheQueueWaitsInTheLog() throws Exception {
    Bench bench = new Bench("");
    bench.b.dead = true;
    bench.c.dead = true;
    bench.receiver(TRY_AGAIN);
    int incidents = Outbox.CAPACITY + 20;
    IntStream.range(0, incidents).forEach(i -> bench.begin(Kind.FAILOVER, "x" + i));
    bench.pass(40 * SECOND);
    assertThat(bench.a.outbox.counts().queued()).isEqualTo(Outbox.CAPACITY);
    bench.receiver(DELIVERED);
    bench.pass(40 * SECOND);
    assertThat(bench.received).hasSize(incidents).doesNotHaveDuplicates();
  }

  @Test
  void alertsOfAWebhookThatIsGoneAreSweptAway() throws Exception {
    Bench bench = new Bench("");
    bench.compareAndSet("alert/other/x", 0, "{}", outcome -> {});
    bench.compareAndSet("master/x", 0, "{}", outcome -> {});
    bench.pass(5 * Desk.KEEP_MILLIS);
    assertThat(bench.records()).containsOnlyKeys("master/x");
  }
}
