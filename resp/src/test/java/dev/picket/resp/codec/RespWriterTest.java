package dev.picket.resp.codec;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.text.Text;
import java.util.List;
import org.junit.jupiter.api.Test;

class RespWriterTest {
  @Test
  void numbersOfEveryLengthAreWrittenAsJavaWritesThem() {
    for (long power = 1; power > 0; power = power > Long.MAX_VALUE / 10 ? 0 : power * 10) {
      for (long n :
          List.of(
              power - 1,
              power,
              -power,
              3 * power,
              power + Integer.MAX_VALUE,
              Long.MAX_VALUE / power)) {
        String text = Long.toString(n);
        assertThat(Text.of(new RespWriter(0).integer(n).bulk(n).toByteArray()))
            .isEqualTo(":" + text + "\r\n$" + text.length() + "\r\n" + text + "\r\n");
        assertThat(Text.of(Text.bytes(n))).isEqualTo(text);
      }
    }
  }

  @Test
  void textKeepsItsQuestionMarksAndItsInvalidBytes() {
    byte[] bytes = {'?', (byte) 0xFF, (byte) 0xC3, (byte) 0xA9};
    assertThat(new RespWriter().bulk(Text.of(bytes)).toByteArray())
        .isEqualTo(new RespWriter().bulk(bytes).toByteArray());
  }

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
