package dev.picket.store.replication;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.api.Test;

class StreamBufferTest {
  private static final long ORIGIN = 5_000_000_123L;

  @Test
  void givesBackWhatWasAppendedWhateverIsDroppedAtEitherEnd() {
    long seed = Long.getLong("seed", System.nanoTime());
    Random random = new Random(seed);
    StreamBuffer buffer = new StreamBuffer(ORIGIN);
    ByteBuffer model = ByteBuffer.allocate(32 << 20);
    for (int step = 0; step < 300; step++) {
      byte[] bytes = new byte[random.nextBoolean() ? 65_536 : random.nextInt(100_000)];
      random.nextBytes(bytes);
      buffer.append(ByteBuffer.wrap(bytes));
      model.put(bytes);
      long point = random.nextLong(buffer.start(), buffer.end() + 1);
      if (random.nextInt(4) == 0) {
        buffer.dropBefore(point);
      } else if (random.nextInt(4) == 0) {
        buffer.dropFrom(point);
        model.position((int) (point - ORIGIN));
      }

      ByteArrayOutputStream read = new ByteArrayOutputStream();
      for (long at = buffer.start(); at < buffer.end(); ) {
        at = buffer.read(at, buffer.end(), read::write);
      }
      int start = (int) (buffer.start() - ORIGIN);
      assertThat(ByteBuffer.wrap(read.toByteArray()))
          .as("seed %d, step %d", seed, step)
          .isEqualTo(model.slice(start, model.position() - start));
      assertThat(buffer.heldBytes()).as("seed %d", seed).isLessThan(read.size() + (8L << 20));
    }
  }
}
