package dev.picket.store.keyspace;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class UsageTest {
  private static final long MINUTE = 60_000;
  private static final long WRAP = (1L << 18) * MINUTE;

  private final Usage usage = new Usage();

  @Test
  void idleTimeAndOrderSurviveTheClocksWrap() {
    usage.setClock(WRAP - MINUTE);
    int older = usage.fresh();
    usage.setClock(WRAP + MINUTE);
    int newer = usage.used(older);
    usage.setClock(WRAP + 2 * MINUTE);
    assertThat(usage.idleSeconds(older)).isEqualTo(180);
    assertThat(usage.idleSeconds(newer)).isEqualTo(60);
    assertThat(usage.lastUse(older)).isLessThan(usage.lastUse(newer));
  }

  @Test
  void anIdleTimeMayBeLongerThanTheUptime() {
    for (long seconds : List.of(0L, 1L, 59L, 1000L, 10_000_000L)) {
      assertThat(usage.idleSeconds(usage.withIdleSeconds(seconds))).isEqualTo(seconds);
    }
    assertThat(usage.idleSeconds(usage.withIdleSeconds(Long.MAX_VALUE))).isEqualTo(180 * 86_400);
  }

  @Test
  void theCounterSaturatesAndDecays() {
    usage.configure(true, 0, 2);
    int stamp = usage.fresh();
    for (int uses = 0; uses < 300; uses++) {
      assertThat(usage.frequency(stamp)).isEqualTo(Math.min(255, 5 + uses));
      stamp = usage.used(stamp);
    }
    usage.setClock(21 * MINUTE);
    assertThat(usage.frequency(stamp)).isEqualTo(245);
    usage.setClock(1000 * MINUTE);
    assertThat(usage.frequency(stamp)).isZero();
    usage.configure(true, 0, 0);
    assertThat(usage.frequency(stamp)).isEqualTo(255);
  }

  @Test
  void theCounterGrowsWithTheRootOfTheUses() {
    usage.configure(true, 10, 1);
    int stamp = usage.fresh();
    for (int uses = 0; uses < 100_000; uses++) {
      stamp = usage.used(stamp);
    }
    // The mean is 146, and the standard deviation 7.
    assertThat(usage.frequency(stamp)).isBetween(90, 205);
  }

  @Test
  void aStampMakesSenseUnderTheOtherPolicy() {
    usage.setClock(50_000);
    int timed = usage.fresh();
    usage.configure(true, 10, 1);
    int counted = usage.withFrequency(250);
    assertThat(usage.frequency(timed)).isEqualTo(5);
    usage.configure(false, 10, 1);
    assertThat(usage.idleSeconds(counted)).isLessThan(60);
  }
}
