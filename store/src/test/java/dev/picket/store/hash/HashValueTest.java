package dev.picket.store.hash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.ModelRun;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HashValueTest extends ModelRun<HashValue, Map<String, String>> {
  private static final CompactLimits LIMITS = new CompactLimits(100, 300, 0, 0, 0);

  private int names;

  @ParameterizedTest
  @CsvSource({"100, listpack", "20000, hashtable"})
  void agreesWithAMap(int names, String encoding) {
    this.names = names;
    HashValue hash = new HashValue();
    run(HashValue.class, hash, new LinkedHashMap<>(), 50_000);
    assertThat(hash.encoding()).isEqualTo(encoding);
  }

  @Test
  void aFieldThatShrankInPlaceGivesBackWhatItWasCharged() {
    HashValue hash = new HashValue();
    hash.add(Text.bytes("large"), new byte[10_000], LIMITS);
    long before = hash.heapBytes();
    hash.add(Text.bytes("f"), new byte[100], LIMITS);
    hash.add(Text.bytes("f"), new byte[60], LIMITS);
    hash.remove(Text.bytes("f"));
    assertThat(hash.heapBytes()).isEqualTo(before);
  }

  @Override
  protected void step(HashValue hash, Map<String, String> model, boolean growing) {
    String name = "f" + random.nextInt(names);
    byte[] old = hash.get(Text.bytes(name));
    assertThat(old == null ? null : Text.of(old)).isEqualTo(model.get(name));
    if (random.nextInt(20) > 0 == growing) {
      // Often of one short length, which is overwritten in place.
      int length = random.nextBoolean() ? 3 : random.nextInt(300);
      String value = Character.toString('a' + random.nextInt(26)).repeat(length);
      assertThat(hash.add(Text.bytes(name), Text.bytes(value), LIMITS))
          .isEqualTo(model.put(name, value) == null);
    } else {
      assertThat(hash.remove(Text.bytes(name))).isEqualTo(model.remove(name) != null);
    }
  }

  @Override
  protected void assertEqual(HashValue hash, Map<String, String> model) {
    Map<String, String> seen = new LinkedHashMap<>();
    hash.forEach((name, value) -> seen.put(Text.of(name), Text.of(value)));
    assertThat(seen).isEqualTo(model).hasSize(hash.size());
    if (hash.encoding().equals("listpack")) {
      assertThat(seen).containsExactlyEntriesOf(model);
    }
  }

  @Override
  protected Map<String, String> copyOf(Map<String, String> model) {
    return new LinkedHashMap<>(model);
  }
}
