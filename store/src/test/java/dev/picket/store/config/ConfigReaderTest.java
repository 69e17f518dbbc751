package dev.picket.store.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.Words;
import dev.picket.resp.process.Lifecycle;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigReaderTest {
  @TempDir Path dir;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsWhatWindowsSaves(String charset) throws Exception {
    String text = "\uFEFFPORT 7000\r\n\r\n\tmasteruser \"zo\u00eb\"\r\n";
    Loaded loaded =
        Loaded.from(Files.writeString(dir.resolve("conf"), text, Charset.forName(charset)));
    assertThat(loaded.settings().server().port()).isEqualTo(7000);
    assertThat(loaded.get("masteruser")).isEqualTo("zo\u00eb");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      port 7000 # it's ours | port | 7000
      bind 127.0.0.1 ::1 # local | bind | 127.0.0.1 ::1
      requirepass #1 | requirepass | #1
      requirepass #1 # odd | requirepass | #1
      save 60 1 # often;save 900 2 | save | 60 1 900 2
      save 60 1;save "";save 5 5 | save | 5 5
      slaveof 127.0.0.1 1 # old name | replicaof | 127.0.0.1 1
      maxmemory 1gb;maxmemory 0 | maxmemory | 0
      port 1 | protected-mode | yes
      """)
  void readsAsRedisDoesAndDropsTrailingComments(String lines, String name, String value)
      throws Exception {
    assertThat(Loaded.nothing().read(lines.replace(';', '\n')).get(name)).isEqualTo(value);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      apendonly yes | Did you mean 'appendonly'?
      port x # comment | couldn't be parsed into an integer
      port | wrong number of arguments
      dir absent | No such file or directory
      include absent.conf | absent.conf
      cluster-enabled yes | does not support cluster-enabled
      loadmodule a.so | does not support modules
      sentinel monitor a b 1 2 | not in sentinel mode
      tls-protocols SSLv3 | Invalid tls-protocols
      requirepass hunter2 more | wrong number of arguments
      requirpass hunter2 | Did you mean 'requirepass'?
      masterauth "hunter2 | Unbalanced quotes
      primaryauth hunter2 | masterauth
      rename-command config hunter2 more | wrong number of arguments
      hunter2 | Bad directive
      """)
  void anErrorNamesTheLineAndTheCauseButNoSecret(String line, String cause) {
    Loaded loaded = Loaded.nothing();
    ConfigException error =
        catchThrowableOfType(ConfigException.class, () -> loaded.read("# first\n" + line));
    assertThat(Lifecycle.describe(error, loaded.reader()::withoutSecrets))
        .contains("line 2", cause)
        .doesNotContain("hunter2");
  }

  @Test
  void followsIncludesAndReportsWhatHasNoEffect() throws Exception {
    Files.writeString(dir.resolve("a.conf"), "hz 50\ntimeout 1\nlocale-collate C");
    Files.writeString(dir.resolve("b.conf"), "timeout 2");
    Loaded loaded =
        Loaded.nothing().read("dir " + Words.quote(dir.toString()) + "\ninclude *.conf");
    assertThat(loaded.get("timeout")).isEqualTo("2");
    assertThat(loaded.get("hz")).isEqualTo("50");
    assertThat(loaded.reader().withoutEffect()).containsExactly("hz", "locale-collate");
  }
}
