package dev.picket.store.collection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.resp.text.Text;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DoublesTest {
  @Test
  void plainDecimalsReadAsTheNearestDouble() {
    long seed = Long.getLong("seed", new Random().nextLong());
    System.out.println("DoublesTest seed " + seed);
    Random random = new Random(seed);
    for (int i = 0; i < 200_000; i++) {
      StringBuilder text = new StringBuilder("0".repeat(random.nextInt(12)));
      random.ints(random.nextInt(text.isEmpty() ? 1 : 0, 22), 0, 10).forEach(text::append);
      if (random.nextBoolean()) {
        text.insert(random.nextInt(text.length() + 1), '.');
      }
      String number = (random.nextBoolean() ? "-" : "") + text;
      assertThat(Double.doubleToLongBits(Doubles.parse(Text.bytes(number), "ERR")))
          .as(number)
          .isEqualTo(Double.doubleToLongBits(Double.parseDouble(number)));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-", ".", "-.", "1.2.3", "--1", "1-", "1 "})
  void whatOnlyLooksLikeOneIsRefused(String text) {
    assertThatThrownBy(() -> Doubles.parse(Text.bytes(text), "ERR no")).hasMessage("ERR no");
  }
}
