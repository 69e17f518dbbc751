package dev.picket.resp.codec;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.text.Text;
import java.util.List;
import org.junit.jupiter.api.Test;

class RespWriterTest {
  @Test
  void aBrokenBoundTakesBackOnlyWhatCameAfterIt() {
    for (int length : List.of(0, 1, 100, 127, 128, 999, 5000)) {
      RespWriter out = new RespWriter().ok();
      out.bound(1000);
      for (int i = 0; i < 2000; i++) {
        out.bulk(new byte[length]).integer(-i).bulk("x".repeat(length)).nil().status("é");
        assertThat(out.size()).isLessThan(1100 + length);
      }
      assertThat(out.unbound()).isFalse();
      out.bound(1000);
      out.bulk("next");
      assertThat(out.unbound()).isTrue();
      assertThat(Text.of(out.toByteArray())).isEqualTo("+OK\r\n$4\r\nnext\r\n");
    }
  }
}
