package dev.picket.store.set;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.ModelRun;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SetValueTest extends ModelRun<SetValue, Set<Long>> {
  private int members;

  @ParameterizedTest
  @CsvSource({"512, intset", "20000, hashtable"})
  void agreesWithASet(int members, String encoding) {
    this.members = members;
    SetValue set = new SetValue();
    run(SetValue.class, set, new TreeSet<>(), 50_000);
    assertThat(set.encoding()).isEqualTo(encoding);
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 20})
  void samplesHaveNoRepeatsAndReachEveryMember(int count) {
    for (String prefix : List.of("", "text")) {
      SetValue set = new SetValue();
      for (int i = 0; i < 30; i++) {
        set.add(Text.bytes(prefix + i), CompactLimits.DEFAULT);
      }
      Set<String> reached = new HashSet<>();
      for (int i = 0; i < 2000; i++) {
        List<String> sample =
            set.sample(count, random).stream().map(node -> Text.of(node.key())).toList();
        assertThat(sample).hasSize(count).doesNotHaveDuplicates();
        reached.addAll(sample);
      }
      assertThat(reached).hasSize(30).allMatch(member -> set.contains(Text.bytes(member)));
    }
  }

  @Override
  protected void step(SetValue set, Set<Long> model, boolean growing) {
    long number = (random.nextInt(members) - members / 2) * (Long.MAX_VALUE / members);
    byte[] member = Text.bytes(number);
    assertThat(set.contains(member)).isEqualTo(model.contains(number));
    if (random.nextInt(20) > 0 == growing) {
      assertThat(set.add(member, CompactLimits.DEFAULT)).isEqualTo(model.add(number));
    } else {
      assertThat(set.remove(member)).isEqualTo(model.remove(number));
    }
  }

  @Override
  protected void assertEqual(SetValue set, Set<Long> model) {
    List<Long> seen = new ArrayList<>();
    set.forEach(member -> seen.add(Long.parseLong(Text.of(member))));
    if (set.encoding().equals("hashtable")) {
      Collections.sort(seen);
    }
    assertThat(seen).isEqualTo(List.copyOf(model)).hasSize(set.size());
  }

  @Override
  protected Set<Long> copyOf(Set<Long> model) {
    return new TreeSet<>(model);
  }
}
