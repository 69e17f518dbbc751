package dev.picket.sentinel.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.sentinel.state.SavedState;
import dev.picket.sentinel.state.Store;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReadingTest {
  @TempDir Path dir;

  private Settings read(String lines) throws Exception {
    Path file = dir.resolve("sentinel.conf");
    Files.writeString(file, "dir " + dir + "\nsentinel monitor m 10.0.0.1 6379 2\n" + lines);
    Settings settings =
        Store.load(Invocation.parse(List.of(file.toString())), new byte[0]).settings();
    SavedState.from(settings);
    return settings;
  }

  private ConfigException errorOf(String lines) {
    return catchThrowableOfType(ConfigException.class, () -> read(lines));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " -> ",
      quoteCharacter = '`',
      textBlock =
          """
          PORT 026380 -> port 26380
          port 26380 # it's mine -> port 26380
          requirepass #hash -> requirepass "#hash"
          requirepass #hash # comment -> requirepass "#hash"
          bind 10.0.0.1 ::1 # both -> bind 10.0.0.1 ::1
          SENTINEL Resolve-Hostnames YES -> sentinel resolve-hostnames yes
          sentinel known-slave m 10.0.0.2 1 -> sentinel known-replica m 10.0.0.2 1
          sentinel known-sentinel m 10.0.0.2 1 # old -> sentinel known-sentinel m 10.0.0.2 1
          sentinel primary-reboot-down-after-period m 5 -> sentinel master-reboot-down-after-period m 5
          `#picket sentinel fence-when-isolated m yes` -> sentinel fence-when-isolated m yes
          `#picket is what runs here` -> sentinel monitor m 10.0.0.1 6379 2
          `# picket sentinel fence-when-isolated m yes` -> sentinel monitor m 10.0.0.1 6379 2
          sentinel -> sentinel monitor m 10.0.0.1 6379 2
          """)
  void readsAs(String line, String lastStatement) throws Exception {
    assertThat(read(line).all().stream().map(Statement::text)).last().isEqualTo(lastStatement);
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " -> ",
      quoteCharacter = '`',
      textBlock =
          """
          sentinel down-after-milliseconds m 10s -> '10s' is not a number of milliseconds
          sentinel down-after-milliseconds m 0 -> negative or zero time parameter.
          sentinel down-after-milliseconds m 99999999999999999999 -> too large
          sentinel down-after-miliseconds m 10 -> Did you mean 'sentinel down-after-milliseconds'?
          down-after-milliseconds m 10 -> Did you mean 'sentinel down-after-milliseconds'?
          sentinal monitor n 10.0.0.1 1 1 -> Did you mean 'sentinel monitor'?
          prot 26379 -> Did you mean 'port'?
          port 1 2 -> wrong number of arguments
          sentinel failover-timeout 5000 -> starting with the master's name
          sentinel failover-timeout M 5000 -> No such master with specified name.
          sentinel down-on-refused other yes -> No such master with specified name.
          sentinel down-on-refused m true -> Please specify yes or no
          sentinel monitor m 10.0.0.2 6379 2 -> Duplicate master name.
          sentinel monitor n 10.0.0.2 6379 0 -> Quorum must be 1 or greater.
          sentinel monitor n 10.0.0.2 65536 1 -> Invalid port number.
          sentinel monitor n db.example 6379 1 -> resolve-hostnames yes
          sentinel myid abc -> Malformed Sentinel id
          sentinel notification-script m missing.sh -> non existing or non executable.
          logfile "open -> Unbalanced quotes
          dir missing -> No such file or directory
          include missing.conf -> No such file or directory
          include sentinel.conf -> include itself
          """)
  void isRefusedAtItsLine(String line, String message) {
    ConfigException error = errorOf(line);
    assertThat(error).hasMessageContaining(message);
    assertThat(error.line().orElseThrow().number()).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "requirepass hunter two",
        "requirepas hunter",
        "requirepass \"hunter",
        "requirepass=hunter",
        "password hunter",
        "hunter",
        "sentinel auth-pass hunter",
        "sentinel auth-pass hunter m",
        "sentinel auth-pas m hunter",
        "sentinel auth-user m bob sentinel auth-pass m hunter",
        "usr bob on >hunter",
        "sentinel rename-command other CONFIG hunter"
      })
  void noErrorShowsASecret(String line) {
    ConfigException error = errorOf(line);
    assertThat(error.getMessage() + error.line().orElseThrow()).doesNotContain("hunter");
  }

  @Test
  void dataServerDirectivesAreNamedOnce() throws Exception {
    assertThat(read("save 1 1\nappendonly no\nSAVE 2 2\nmaxclients 5\n").withoutEffect())
        .containsExactlyInAnyOrder("save", "appendonly");
  }

  @Test
  void includesAreReadInPlaceAndInTheOrderOfTheirNames() throws Exception {
    Path folder = Files.createDirectory(dir.resolve("conf.d"));
    Files.writeString(folder.resolve("20.conf"), "port 20\ntimeout 20\n");
    Files.writeString(folder.resolve("10.conf"), "port 10\n");
    Settings settings = read("include conf.*/*.conf\ninclude none/*\ntimeout 30\n");
    assertThat(settings.port()).isEqualTo(20);
    assertThat(settings.number("timeout", 0)).isEqualTo(30);
  }

  @Test
  void theCommandLineBecomesLines() throws Exception {
    Invocation invocation =
        Invocation.parse(
            List.of(
                "a.conf",
                "--sentinel",
                "--port 1",
                "--requirepass",
                "--x y",
                "--bind",
                "a",
                "b",
                "-"));
    assertThat(invocation.readsInput()).isTrue();
    assertThat(invocation.overrides().stream().map(ConfigLine::text))
        .containsExactly("sentinel", "port 1", "requirepass \"--x y\"", "bind a b");
    assertThatThrownBy(() -> Invocation.parse(List.of("--port", "1")))
        .hasMessageContaining("needs config file");
  }

  @Test
  void anyJumbleOfWordsLoadsOrIsRefusedAtALine() throws Exception {
    String[] starts = {"", "sentinel ", "#picket sentinel ", "#picket supersede \""};
    String[] words =
        ("monitor known-sentinel known-replica config-epoch auth-pass rename-command user bind m"
                + " sentinel 10.0.0.1 -1 0 1 99999999999 yes # \" ' \"\" \"\\x00\" logfile")
            .split(" ", -1);
    long seed = Long.getLong("seed", 1);
    Random random = new Random(seed);
    for (int i = 0; i < 1500; i++) {
      StringBuilder line = new StringBuilder(starts[random.nextInt(starts.length)]);
      random.ints(random.nextInt(6), 0, words.length).forEach(n -> line.append(words[n] + " "));
      try {
        assertThat(read(line.toString()).monitors("m")).as("-Dseed=%d: %s", seed, line).isTrue();
      } catch (ConfigException refusal) {
        assertThat(refusal.line()).as("-Dseed=%d: %s", seed, line).isPresent();
      }
    }
  }
}
