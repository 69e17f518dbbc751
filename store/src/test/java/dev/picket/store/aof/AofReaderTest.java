package dev.picket.store.aof;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.picket.resp.codec.RespWriter;
import dev.picket.store.rdb.BadDataException;
import dev.picket.store.rdb.Input;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class AofReaderTest {
  private final long seed = Long.getLong("seed", new Random().nextLong());
  private final Random random = new Random(seed);
  private final RespWriter file = new RespWriter();
  private final List<List<String>> written = new ArrayList<>();
  private final List<List<String>> seen = new ArrayList<>();

  /** Each offset at which the file may end, with the number of commands before it. */
  private final TreeMap<Integer, Integer> ends = new TreeMap<>();

  @BeforeEach
  void writeRandomCommands() {
    System.out.println("AofReaderTest seed " + seed);
    ends.put(0, 0);
    for (int i = 0; i < 30; i++) {
      switch (random.nextInt(4)) {
        case 0 -> file.raw("#TS:1700000000\r\n".getBytes(ISO_8859_1));
        case 1 -> {
          write(random.nextBoolean() ? "MULTI" : "multi");
          write("SET", noise(), noise());
          write("DEL", noise());
          write("EXEC");
        }
        default -> write("RPUSH", noise(), "EXEC", noise());
      }
      ends.put(file.size(), written.size());
    }
  }

  @Test
  void everyTruncationKeepsExactlyTheWholeCommandsAndTransactions() throws IOException {
    for (int length = 0; length <= file.size(); length++) {
      AofReader.TornTail torn = read(Arrays.copyOf(file.toByteArray(), length));

      var end = ends.floorEntry(length);
      assertThat(torn == null).isEqualTo(end.getKey() == length);
      assertThat(torn == null ? length : torn.offset()).isEqualTo((long) end.getKey());
      assertThat(seen)
          .hasSizeGreaterThanOrEqualTo(end.getValue())
          .isEqualTo(written.subList(0, seen.size()));
    }
    assertThat(seen).isEqualTo(written);
  }

  @Test
  void damageIsPlacedAndNeverCostsWhatCameBeforeIt() throws IOException {
    int refused = 0;
    for (int round = 0; round < 5000; round++) {
      byte[] bytes = file.toByteArray();
      int at = random.nextInt(bytes.length);
      bytes[at] =
          random.nextBoolean()
              ? (byte) random.nextInt()
              : (byte) "*$#9\r\n".charAt(random.nextInt(6));
      var end = ends.floorEntry(at);
      try {
        AofReader.TornTail torn = read(bytes);
        assertThat(torn == null ? at : torn.offset()).isGreaterThanOrEqualTo(end.getKey());
      } catch (BadDataException e) {
        assertThat(e).hasMessageMatching("Cannot load sample at offset \\d+: .+ whole commands");
        refused++;
      }
      assertThat(seen.subList(0, end.getValue())).isEqualTo(written.subList(0, end.getValue()));
    }
    assertThat(refused).isPositive();
  }

  @Test
  void hugeCountsAreNotBelieved() throws IOException {
    assertThat(read("*2000000000\r\n$2000000000\r\nab".getBytes(ISO_8859_1))).isNotNull();
    assertThatThrownBy(() -> read("*1\r\n$9999999999\r\n".getBytes(ISO_8859_1)))
        .hasMessageContaining("too long");
    assertThatThrownBy(() -> read("*0\r\n".getBytes(ISO_8859_1))).hasMessageContaining("no words");
  }

  private void write(String... words) {
    written.add(List.of(words));
    file.array(words.length);
    for (String word : words) {
      file.bulk(word.getBytes(ISO_8859_1));
    }
  }

  private String noise() {
    StringBuilder text = new StringBuilder();
    random.ints(random.nextInt(15), 0, 8).forEach(i -> text.append("a1*$#\r\n\377".charAt(i)));
    return text.toString();
  }

  private AofReader.TornTail read(byte[] bytes) throws IOException {
    seen.clear();
    return AofReader.readCommands(
        new Input(new ByteArrayInputStream(bytes), bytes.length, "sample"),
        Path.of("sample"),
        new AofReader.Target() {
          @Override
          public void command(byte[][] words, long offset) {
            seen.add(Arrays.stream(words).map(word -> new String(word, ISO_8859_1)).toList());
          }
        });
  }
}
