package dev.picket.tests.protocol;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.fixture.Sentinel.Kind.STOCK;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.SoftAssertions.assertSoftly;

import dev.picket.resp.config.Words;
import dev.picket.resp.text.Text;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import dev.picket.tests.protocol.Wire.Value;
import java.io.IOException;
import java.io.InputStream;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The same bytes go to Redis Sentinel and to Picket. {@link Differences} lists what may differ. */
class DifferentialIT {
  @RegisterExtension static final Fleet fleet = new Fleet();

  private static Sentinel stock;
  private static Sentinel picket;
  private static String script;

  @BeforeAll
  static void watchOneMasterWithBoth() throws IOException {
    Group group = fleet.group("mymaster", 1).start();
    stock = fleet.sentinel(STOCK).watch(group, 2, "down-after-milliseconds 30000");
    picket = fleet.sentinel(PICKET).watch(group, 2, "down-after-milliseconds 30000");
    fleet.start(List.of(stock, picket));
    try (InputStream in = DifferentialIT.class.getResourceAsStream("same-replies.txt")) {
      script =
          new String(in.readAllBytes(), ISO_8859_1)
              .replaceAll("(?m)^#.*\n", "")
              .replace("$MASTER", String.valueOf(group.master().port()))
              .replace("$CLOSED", String.valueOf(fleet.freePort()));
    }
  }

  /** Changing the peers' credentials, as the script does, reopens the links to them. */
  @BeforeEach
  void awaitTheSameViewOfTheFleet() {
    String views = "SENTINEL REPLICAS mymaster\r\nSENTINEL SENTINELS mymaster\r\n";
    Wait.eventually(
        () ->
            assertThat(replies(picket, views, false))
                .isEqualTo(replies(stock, views, false))
                .noneMatch(view -> view.contains("disconnected")));
  }

  @ParameterizedTest(name = "RESP{0}, inline: {1}")
  @CsvSource({"2,true", "2,false", "3,true", "3,false"})
  void pipelinedCommandsGetTheSameReplies(int protocol, boolean inline) {
    SoftAssertions softly = new SoftAssertions();
    for (String paragraph : script.strip().split("\n\n", -1)) {
      String bytes =
          ("HELLO " + protocol + "\n" + paragraph)
              .lines()
              .filter(line -> !line.equals("unordered"))
              .map(line -> inline ? line + "\r\n" : asArray(line))
              .collect(Collectors.joining());
      compare(softly, bytes, paragraph.startsWith("unordered"));
    }
    softly.assertAll();
  }

  @Test
  void malformedRequestsGetTheSameReplies() {
    List<String> requests =
        List.of(
            "*x\r\n",
            "*01\r\n",
            "*2147483648\r\n",
            "*0\r\n*-1\r\n\r\n \n",
            "*1\r\n$x\r\n",
            "*1\r\n$-1\r\n",
            "*1\r\n$999999999\r\n",
            "*1\r\n+PING\r\n",
            "*1\r\n$4\r\nPINGxx",
            "PING \"a\r\n",
            "PING 'a'b\r\n",
            "POST / HTTP/1.1\r\n",
            "x ".repeat(200) + "\n");
    assertSoftly(softly -> requests.forEach(bytes -> compare(softly, bytes + "PING\r\n", false)));
    assertSoftly(softly -> compare(softly, "x".repeat(64 * 1024 + 1), false));
  }

  @Test
  void theIntendedDifferencesAreReal() {
    SoftAssertions softly = new SoftAssertions();
    for (Differences.Intended intended : Differences.COMMANDS) {
      String ours = lastReply(picket, intended.commands());
      softly
          .assertThat(ours)
          .as(intended.why())
          .matches(intended.picketReply())
          .isNotEqualTo(lastReply(stock, intended.commands()));
    }
    List.of(stock, picket).forEach(sentinel -> sentinel.call("ACL", "DELUSER", "d"));
    softly.assertAll();
  }

  private static String lastReply(Sentinel sentinel, String commands) {
    List<Value> replies = Wire.exchange(sentinel, commands + "\r\n");
    return replies.get(replies.size() - 1).toString();
  }

  private static void compare(SoftAssertions softly, String bytes, boolean unordered) {
    List<String> expected = replies(stock, bytes, unordered);
    List<String> actual = replies(picket, bytes, unordered);
    softly.assertThat(actual).hasSameSizeAs(expected);
    for (int i = 0; i < Math.min(expected.size(), actual.size()); i++) {
      softly.assertThat(actual.get(i)).as("reply %d", i).isEqualTo(expected.get(i));
    }
  }

  private static List<String> replies(Sentinel sentinel, String bytes, boolean unordered) {
    return Wire.exchange(sentinel, bytes).stream()
        .map(Differences::comparable)
        .map(reply -> (unordered ? sorted(reply) : reply).toString())
        .toList();
  }

  private static Value sorted(Value reply) {
    return reply.withItems(
        reply.items().stream()
            .map(DifferentialIT::sorted)
            .sorted(Comparator.comparing(Value::toString))
            .toList());
  }

  private static String asArray(String line) {
    List<String> words = Words.split(line).orElseThrow();
    return words.stream()
        .map(word -> new String(Text.bytes(word), ISO_8859_1))
        .map(word -> "$" + word.length() + "\r\n" + word + "\r\n")
        .collect(Collectors.joining("", "*" + words.size() + "\r\n", ""));
  }
}
