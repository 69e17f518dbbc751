package dev.picket.resp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.codec.ProtocolException;
import dev.picket.resp.codec.ReplyParser;
import dev.picket.resp.codec.RequestParser;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.ConfigText;
import dev.picket.resp.config.Words;
import dev.picket.resp.server.ServerOptions;
import dev.picket.resp.text.Text;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Properties that hold for any input. The build checks them on the samples and on seeded mutations
 * of those; with {@code JAZZER_FUZZ=1} Jazzer searches for a minute.
 */
class ParserFuzzTest {
  static Stream<byte[]> samples() {
    return Stream.of(
            "*2\r\n$4\r\nPING\r\n$0\r\n\r\n*0\r\nPING \"a\\x00\" 'b'\r\n",
            "+OK\r\n-ERR no\r\n:-12\r\n$-1\r\n*2\r\n*1\r\n$2\r\nhi\r\n*-1\r\n",
            "port 1 # it's\r\nbind * -::*\nuser a on >\"p q\" (+ping ~k)\nunixsocketperm 700\n",
            "client-output-buffer-limit pubsub 32mb 8mb 60\ntls-protocols \"TLSv1.2 TLSv1.3\"\n")
        .map(Text::bytes);
  }

  @MethodSource("samples")
  @FuzzTest(maxDuration = "60s")
  void requestsParseAlikeHoweverTheyAreCut(byte[] data) {
    assertThat(requests(data, 1)).isEqualTo(requests(data, data.length));
    assertThat(requests(data, 7)).isEqualTo(requests(data, data.length));
  }

  @MethodSource("samples")
  @FuzzTest(maxDuration = "60s")
  void repliesParseAlikeHoweverTheyAreCut(byte[] data) {
    assertThat(replies(data, 1)).isEqualTo(replies(data, data.length));
    assertThat(replies(data, 7)).isEqualTo(replies(data, data.length));
  }

  @MethodSource("samples")
  @FuzzTest(maxDuration = "60s")
  void configsLoadOrAreRefusedAndQuotingLosesNothing(byte[] data) {
    String text = Text.of(data);
    assertThat(Text.bytes(text)).isEqualTo(data);
    assertThat(new RespWriter().bulk(text).toByteArray())
        .isEqualTo(new RespWriter().bulk(data).toByteArray());
    assertThat(Words.split(Words.join(List.of(text, text)))).contains(List.of(text, text));
    assertThat(Text.printable(text)).doesNotContain("\n", "\r");
    for (ConfigLine line : ConfigText.lines("fuzz", ConfigText.decode(data))) {
      try {
        new ServerOptions(1).apply(line);
        assertThat(Words.split(Words.join(line.words()))).contains(line.words());
      } catch (ConfigException e) {
        assertThat(e.line()).contains(line);
      }
    }
  }

  @Test
  void thePropertiesHoldForMutatedSamples() {
    long seed = Long.getLong("seed", System.nanoTime());
    System.out.println("ParserFuzzTest: -Dseed=" + seed);
    Random random = new Random(seed);
    List<byte[]> samples = samples().toList();
    for (int round = 0; round < 1000; round++) {
      byte[] data = samples.get(round % samples.size()).clone();
      for (int edits = random.nextInt(4); edits >= 0; edits--) {
        data[random.nextInt(data.length)] =
            random.nextBoolean() ? (byte) random.nextInt() : data[random.nextInt(data.length)];
      }
      assertThatCode(
              () -> {
                requestsParseAlikeHoweverTheyAreCut(data);
                repliesParseAlikeHoweverTheyAreCut(data);
                configsLoadOrAreRefusedAndQuotingLosesNothing(data);
              })
          .as("-Dseed=%d", seed)
          .doesNotThrowAnyException();
    }
  }

  private interface Parser {
    Object next(ByteBuffer in) throws ProtocolException;
  }

  private static List<Object> requests(byte[] data, int pieceBytes) {
    RequestParser parser = new RequestParser(1 << 20);
    return parse(
        data,
        pieceBytes,
        in -> {
          byte[][] request = parser.next(in, data.length % 2 == 0);
          return request == null ? null : Arrays.deepToString(request);
        });
  }

  private static List<Object> replies(byte[] data, int pieceBytes) {
    ReplyParser parser = new ReplyParser();
    return parse(
        data,
        pieceBytes,
        in -> {
          BinaryReply reply = parser.next(in);
          return reply == null ? null : reply.asText();
        });
  }

  private static List<Object> parse(byte[] data, int pieceBytes, Parser parser) {
    List<Object> items = new ArrayList<>();
    try {
      for (int at = 0; at < data.length; at += pieceBytes) {
        ByteBuffer in = ByteBuffer.wrap(data, at, Math.min(pieceBytes, data.length - at)).slice();
        for (Object item = parser.next(in); item != null; item = parser.next(in)) {
          items.add(item);
        }
      }
    } catch (ProtocolException e) {
      items.add(e.getMessage());
    }
    return items;
  }
}
