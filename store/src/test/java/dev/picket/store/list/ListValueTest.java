package dev.picket.store.list;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.text.Text;
import dev.picket.store.collection.ModelRun;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ListValueTest extends ModelRun<ListValue, List<String>> {
  private int longestElement;

  /** Chunks fill by their count with the first length, and by their bytes with the others. */
  @ParameterizedTest
  @ValueSource(ints = {10, 300, 1500})
  void agreesWithAList(int longestElement) {
    this.longestElement = longestElement;
    run(ListValue.class, new ListValue(), new ArrayList<>(), 6_000);
  }

  @Override
  protected void step(ListValue list, List<String> model, boolean growing) {
    String element = "x".repeat(longestElement >> random.nextInt(8));
    End end = random.nextBoolean() ? End.LEFT : End.RIGHT;
    int index = random.nextInt(Math.max(1, model.size()));
    if (model.isEmpty() || random.nextInt(10) < (growing ? 6 : 1)) {
      list.push(end, Text.bytes(element));
      model.add(end == End.LEFT ? 0 : model.size(), element);
      return;
    }
    switch (random.nextInt(8)) {
      case 0 ->
          assertThat(Text.of(list.pop(end)))
              .isEqualTo(model.remove(end == End.LEFT ? 0 : model.size() - 1));
      case 1 -> {
        list.set(index, Text.bytes(element));
        model.set(index, element);
      }
      case 2, 3 -> {
        list.insert(index + 1, Text.bytes(element));
        model.add(index + 1, element);
      }
      case 4 -> {
        int count = Math.min(model.size(), random.nextInt(growing ? 3 : 150));
        list.discard(end, count);
        int from = end == End.LEFT ? 0 : model.size() - count;
        model.subList(from, from + count).clear();
      }
      case 5 -> {
        int limit = random.nextInt(growing ? 4 : 100);
        List<Integer> found = find(model, element, end, model.size(), 0, limit);
        assertThat(list.remove(Text.bytes(element), end, limit)).isEqualTo(found.size());
        found.stream().sorted(Comparator.reverseOrder()).mapToInt(at -> at).forEach(model::remove);
      }
      case 6 ->
          assertThat(list.find(Text.bytes(element), end, index, 2, 20))
              .isEqualTo(find(model, element, end, index, 2, 20));
      default -> {
        int to = Math.min(model.size(), index + random.nextInt(100));
        List<String> seen = new ArrayList<>();
        list.forEach(index, to, each -> seen.add(Text.of(each)));
        assertThat(seen).isEqualTo(model.subList(index, to));
      }
    }
  }

  private static List<Integer> find(
      List<String> model, String element, End end, int within, int skipped, int limit) {
    return IntStream.range(0, within)
        .map(distance -> end == End.LEFT ? distance : model.size() - 1 - distance)
        .filter(index -> model.get(index).equals(element))
        .skip(skipped)
        .limit(limit)
        .boxed()
        .toList();
  }

  @Override
  protected void assertEqual(ListValue list, List<String> model) {
    List<String> seen = new ArrayList<>();
    list.forEach(element -> seen.add(Text.of(element)));
    assertThat(seen).isEqualTo(model).hasSize(list.size());
  }

  @Override
  protected List<String> copyOf(List<String> model) {
    return new ArrayList<>(model);
  }
}
