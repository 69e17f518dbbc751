package dev.picket.resp.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConfigLineTest {
  private static List<String> twoWords(String text) throws ConfigException {
    return new ConfigLine("f", 1, text).words(words -> words.size() == 2);
  }

  @Test
  void quotesAndEscapesFollowRedis() throws ConfigException {
    assertThat(new ConfigLine("f", 1, "a\\n\tb\"\\x41\\n\\q\" 'it\\'s\\n' \"\"").words())
        .containsExactly("a\\n", "bA\nq", "it's\\n", "");
    assertThatThrownBy(() -> twoWords("a \"b\"c")).hasMessageStartingWith("Unbalanced quotes");
    assertThatThrownBy(() -> twoWords("a 'b")).hasMessageStartingWith("Unbalanced quotes");
  }

  @Test
  void aHashStartsACommentOnlyWhereRedisWouldRefuseTheLine() throws ConfigException {
    assertThat(twoWords("requirepass #a#b")).containsExactly("requirepass", "#a#b");
    assertThat(twoWords("requirepass #a # old one")).containsExactly("requirepass", "#a");
    assertThat(twoWords("port 1 # don't")).containsExactly("port", "1");
    assertThat(twoWords("port 1 \"# quoted\"")).hasSize(3);
  }

  @ParameterizedTest
  @CsvSource({"UTF-8,true", "UTF-16LE,true", "UTF-16BE,true", "UTF-16LE,false", "UTF-16BE,false"})
  void filesDecodeWhateverSavedThem(String charset, boolean marked) {
    String text = (marked ? Character.toString(0xFEFF) : "") + "port 1\r\n\r\n\tdir é \r\n";
    assertThat(ConfigText.lines("f", ConfigText.decode(text.getBytes(Charset.forName(charset)))))
        .containsExactly(
            new ConfigLine("f", 1, "port 1"),
            new ConfigLine("f", 2, ""),
            new ConfigLine("f", 3, "dir é"));
  }
}
