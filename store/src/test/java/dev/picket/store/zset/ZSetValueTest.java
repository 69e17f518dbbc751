package dev.picket.store.zset;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.ModelRun;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ZSetValueTest extends ModelRun<ZSetValue, List<ZSetValueTest.Member>> {
  private static final Comparator<Member> ORDER =
      Comparator.comparingDouble(Member::score).thenComparing(Member::name);

  record Member(String name, double score) {}

  private final Map<String, Member> byName = new HashMap<>();
  private int names;

  /** The largest makes a tree of three levels, and takes it down to nothing again. */
  @ParameterizedTest
  @CsvSource({"128, listpack", "300, skiplist", "20000, skiplist"})
  void agreesWithASortedList(int names, String encoding) {
    this.names = names;
    ZSetValue zset = new ZSetValue();
    run(ZSetValue.class, zset, new ArrayList<>(), 20_000);
    assertThat(zset.encoding()).isEqualTo(encoding);
  }

  @Override
  protected void step(ZSetValue zset, List<Member> model, boolean growing) {
    Member member = new Member("m" + random.nextInt(names), random.nextInt(-50, 50) / 4.0);
    byte[] name = Text.bytes(member.name);
    Member old = byName.remove(member.name);
    int rank = old == null ? -1 : Collections.binarySearch(model, old, ORDER);
    assertThat(zset.rank(name)).isEqualTo(rank);
    if (old != null) {
      assertThat(zset.score(name)).isEqualTo(model.remove(rank).score);
    }
    if (random.nextInt(10) > 0 == growing) {
      assertThat(zset.add(name, member.score, CompactLimits.DEFAULT)).isEqualTo(old == null);
      model.add(~Collections.binarySearch(model, member, ORDER), member);
      byName.put(member.name, member);
    } else {
      assertThat(zset.remove(name)).isEqualTo(old != null);
    }
    if (random.nextInt(30) == 0) {
      int from = random.nextInt(model.size() + 1);
      List<Member> range = model.subList(from, Math.min(model.size(), from + random.nextInt(150)));
      List<Member> seen = new ArrayList<>();
      zset.forEach(
          from,
          from + range.size(),
          true,
          (each, score) -> seen.add(0, new Member(Text.of(each), score)));
      assertThat(seen).isEqualTo(range);
      if (!growing) {
        zset.remove(from, from + range.size());
        range.forEach(each -> byName.remove(each.name));
        range.clear();
      }
    }
  }

  @Override
  protected void assertEqual(ZSetValue zset, List<Member> model) {
    List<Member> seen = new ArrayList<>();
    zset.forEach((name, score) -> seen.add(new Member(Text.of(name), score)));
    assertThat(seen).isEqualTo(model).hasSize(zset.size());
    assertThat(model).allMatch(member -> zset.score(Text.bytes(member.name)) == member.score);
  }

  @Override
  protected List<Member> copyOf(List<Member> model) {
    return new ArrayList<>(model);
  }
}
