package dev.picket.resp.text;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GlobTest {
  @ParameterizedTest
  @CsvSource({
    "*,+sdown,true",
    "[-+]sdown,-sdown,true",
    "[-+]sdown,+sdown,true",
    "[-+]sdown,sdown,false",
    "a?c,abc,true",
    "a?c,ac,false",
    "[^a-c]x,bx,false",
    "[c-a]x,bx,true",
    "a\\*,a*,true",
    "a\\*,ab,false",
    "*b*c,abxbc,true",
    "[ab,b,true",
    "[\\]],],true",
    "A,a,false"
  })
  void matches(String pattern, String text, boolean expected) {
    assertThat(Glob.matches(pattern, text)).isEqualTo(expected);
  }

  @Test
  void manyStarsDoNotMultiplyTheWork() {
    assertThat(Glob.matches("a*".repeat(200) + "b", "a".repeat(2000))).isFalse();
  }
}
