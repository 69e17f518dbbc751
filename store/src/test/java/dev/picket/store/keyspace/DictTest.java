package dev.picket.store.keyspace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DictTest {
  private final long seed = Long.getLong("seed", new Random().nextLong());
  private final Random random = new Random(seed);
  private final Dict<Dict.Node> dict = new Dict<>();
  private final Set<String> model = new HashSet<>();

  @BeforeEach
  void printSeed() {
    System.out.println("DictTest seed " + seed);
  }

  @Test
  void agreesWithASetWhileItGrowsAndShrinks() {
    for (int round = 0; round < 4; round++) {
      for (int i = 0; i < 100_000; i++) {
        change("k" + random.nextInt(20_000), round % 2 == 0);
      }
      List<String> all = new ArrayList<>();
      dict.forEach(node -> all.add(Text.of(node.key())));
      assertThat(all).hasSize(model.size()).hasSize(dict.size());
      assertThat(new HashSet<>(all)).isEqualTo(model);
    }
  }

  @Test
  void aScanSeesEveryNodeThatStaysWhateverElseComesAndGoes() {
    for (int round = 0; round < 40; round++) {
      change("stays" + round, true);
      Set<String> seen = new HashSet<>();
      int passing = 0;
      long cursor = 0;
      do {
        cursor = dict.scan(cursor, node -> seen.add(Text.of(node.key())));
        int wanted = random.nextInt(20) == 0 ? random.nextInt(1 << random.nextInt(11)) : passing;
        while (passing != wanted) {
          boolean grows = passing < wanted;
          change("passing" + (grows ? passing++ : --passing), grows);
        }
      } while (cursor != 0);
      while (passing > 0) {
        change("passing" + --passing, false);
      }
      assertThat(seen).containsAll(model);
    }
  }

  @Test
  void aScanOfATableAtRestSeesEachNodeOnce() {
    for (int size = 1; size < 300; size++) {
      change("k" + size, true);
      List<Dict.Node> seen = new ArrayList<>();
      long cursor = 0;
      do {
        cursor = dict.scan(cursor, seen::add);
      } while (cursor != 0);
      assertThat(seen).hasSize(size).doesNotHaveDuplicates();
    }
  }

  @Test
  void randomReachesEveryNode() {
    for (int i = 0; i < 50; i++) {
      change("k" + i, true);
    }
    Set<String> seen = new HashSet<>();
    for (int i = 0; i < 20_000; i++) {
      seen.add(Text.of(dict.random(random).key()));
    }
    assertThat(seen).isEqualTo(model);
  }

  private void change(String name, boolean add) {
    Dict.Node node = dict.find(Text.bytes(name));
    assertThat(node != null).isEqualTo(model.contains(name));
    if (add && model.add(name)) {
      dict.add(new Dict.Node(Text.bytes(name)));
    }
    if (!add && model.remove(name)) {
      dict.remove(node);
    }
  }
}
