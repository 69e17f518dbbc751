package dev.picket.election.vote;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class HeadcountTest {
  private final Headcount headcount = new Headcount(3);

  @Test
  void aNewcomerBesideASilentMemberDoesNotEnlargeTheFleet() {
    headcount.observe(4, 3, 0);
    headcount.observe(5, 3, 2 * Headcount.SETTLING_MILLIS);

    assertThat(headcount.usual()).isEqualTo(3);
  }

  @Test
  void anOddCountStandsAtOnceAndAnEvenOneOnceItHasLasted() {
    headcount.observe(4, 4, 0);
    headcount.observe(4, 3, 1);
    headcount.observe(4, 4, 2);
    headcount.observe(4, 4, Headcount.SETTLING_MILLIS);
    assertThat(headcount.usual()).isEqualTo(3);

    headcount.observe(4, 4, Headcount.SETTLING_MILLIS + 2);
    assertThat(headcount.usual()).isEqualTo(4);
    headcount.observe(5, 5, Headcount.SETTLING_MILLIS + 3);
    assertThat(headcount.usual()).isEqualTo(5);
  }

  @Test
  void silenceDoesNotShrinkItButRemovalDoes() {
    headcount.observe(5, 5, 0);
    headcount.observe(5, 1, 1);
    assertThat(headcount.usual()).isEqualTo(5);

    headcount.observe(3, 3, 2);
    assertThat(headcount.usual()).isEqualTo(3);
  }
}
