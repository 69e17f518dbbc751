package dev.picket.store.tracking;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class ReadKeysTest {
  private static final byte[] KEY = {'k'};

  @Test
  void eachReaderIsKeptOnce() {
    ReadKeys table = new ReadKeys(id -> true);
    List.of(5, 2, 9, 2, 7, 5, 1).forEach(id -> table.add(KEY, id));
    assertThat(table.items()).isEqualTo(5);
    assertThat(table.take(KEY).ids()).containsExactly(1, 2, 5, 7, 9);
    assertThat(table.take(KEY)).isNull();
    assertThat(List.of(table.items(), table.heapBytes())).containsOnly(0L);
  }

  @Test
  void readersWhoHaveLeftDoNotPileUp() {
    ReadKeys table = new ReadKeys(id -> id == 1);
    for (long id = 1; id <= 1000; id++) {
      table.add(KEY, id);
    }
    assertThat(table.take(KEY).ids()).contains(1, 1000).hasSizeLessThan(4);
  }
}
