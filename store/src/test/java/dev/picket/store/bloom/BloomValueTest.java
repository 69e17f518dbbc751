package dev.picket.store.bloom;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.resp.text.Text;
import dev.picket.store.rdb.Payload;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BloomValueTest {
  private static final int TRIALS = Integer.getInteger("bloom.trials", 200_000);

  /** Each filter is filled to the brim of its last layer, where it errs the most. */
  @ParameterizedTest
  @CsvSource({
    "0.01, 100000, 0, 1",
    "0.001, 100000, 0, 1",
    "0.01, 100, 2, 11",
    "0.001, 1000, 4, 4",
    "0.01, 1, 2, 14",
    "0.01, 1, 1, 30",
    "0.0157, 2000, 1, 30",
    "0.5, 2000, 1, 30",
    "0.9, 1000, 2, 6"
  })
  void itForgetsNothingAndErrsNoMoreThanReserved(
      double rate, int first, int expansion, int layers) {
    BloomValue filter = new BloomValue(rate, first, expansion);
    int offered = 0;
    while (filter.layerCount() < layers || filter.items() < filter.capacity()) {
      filter.add(item("in", offered++), BloomValueTest::anySize);
    }

    assertThat(countFound(filter, "in", offered)).isEqualTo(offered);
    double measured = (double) countFound(filter, "out", TRIALS) / TRIALS;
    System.out.printf("reserved %s, %d layers, %d items: %s%n", rate, layers, offered, measured);
    assertThat(measured).isLessThanOrEqualTo(rate);
  }

  @Test
  void aCopyIsNotReachedByLaterItems() {
    BloomValue filter = filled(15);
    BloomValue copy = filter.copy();
    byte[] before = Payload.of(filter, false);

    IntStream.range(15, 100).forEach(i -> filter.add(item("in", i), BloomValueTest::anySize));

    assertThat(Payload.of(copy, false)).isEqualTo(before);
    assertThat(copy.heapBytes()).isGreaterThan(copy.bytes()).isLessThan(filter.heapBytes());
  }

  @Test
  void theLayersAreLimited() {
    BloomValue filter = new BloomValue(1e-9, 1, 1);
    IntStream.range(0, 1000).forEach(i -> filter.add(item("in", i), BloomValueTest::anySize));

    assertThatThrownBy(() -> filter.add(item("in", 1000), BloomValueTest::anySize))
        .hasMessage("ERR Maximum expansions reached");
    assertThat(filter.items()).isEqualTo(1000);
  }

  @Test
  void partsThatDoNotFitTogetherAreRefused() {
    List<byte[]> layers = filled(15).parts().layers();
    assertThat(BloomValue.of(new BloomValue.Parts(1e-6, 10, 2, 5, layers))).isNotNull();

    assertThat(
            List.of(
                new BloomValue.Parts(Double.NaN, 10, 2, 5, layers),
                new BloomValue.Parts(1e-3, 10, 2, 5, layers),
                new BloomValue.Parts(1e-6, 0, 2, 5, layers),
                new BloomValue.Parts(1e-6, Long.MAX_VALUE, 2, 5, layers),
                new BloomValue.Parts(1e-6, 10, 0, 5, layers),
                new BloomValue.Parts(1e-6, 10, 3, 5, layers),
                new BloomValue.Parts(1e-6, 10, 2, 21, layers),
                new BloomValue.Parts(1e-6, 10, 2, 0, List.of())))
        .allSatisfy(parts -> assertThat(BloomValue.of(parts)).isNull());
  }

  private static void anySize(long unused) {}

  private static BloomValue filled(int items) {
    BloomValue filter = new BloomValue(1e-6, 10, 2);
    IntStream.range(0, items).forEach(i -> filter.add(item("in", i), BloomValueTest::anySize));
    return filter;
  }

  private static long countFound(BloomValue filter, String prefix, int count) {
    return IntStream.range(0, count).filter(i -> filter.contains(item(prefix, i))).count();
  }

  private static Layer.Item item(String prefix, int number) {
    return Layer.Item.of(Text.bytes(prefix + ":" + number));
  }
}
