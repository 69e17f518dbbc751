package dev.picket.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonParser;
import com.google.gson.JsonPrimitive;
import dev.picket.cli.terminal.Durations;
import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import java.io.BufferedReader;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What needs no sentinel: help, mistakes, and what reaches the terminal. */
class CommandsTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  private Terminal terminal(boolean colour) {
    return new Terminal(
        new BufferedReader(new StringReader("")),
        new PrintWriter(out, true),
        new PrintWriter(err, true),
        colour,
        Map.of());
  }

  private int run(String line) {
    return Commands.run(List.of(line.split(" ", -1)), terminal(false));
  }

  @Test
  void theEntryPointKnowsEverySubcommandAndTheHelpAndCompletionNameThem() {
    assertThat(Commands.parser(terminal(false)).getSubcommands().keySet())
        .containsAll(Picket.SUBCOMMANDS);
    assertThat(run("--help")).isZero();
    assertThat(out.toString()).startsWith("Usage: picket FILE").contains(Picket.SUBCOMMANDS);
    assertThat(run("completion")).isZero();
    assertThat(out.toString()).contains("_picket_switchover", "--cacert");
    assertThat(err.toString()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"status", "history", "watch", "check", "switchover", "pause", "resume"})
  void eachHelpStandsAlone(String command) {
    assertThat(run(command + " --help")).isZero();
    assertThat(out.toString())
        .contains("--json", "REDISCLI_AUTH", "Exit codes:", "Examples:\n  picket " + command);
    assertThat(out.toString().lines()).allMatch(line -> line.length() <= 80);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "pause m | --for",
        "pause m --for 30 | such as 90s",
        "pause m --for 0s | such as 90s",
        "pause m --for 1h-5m | such as 90s",
        "switchover | NAME",
        "switchover m --to nowhere | HOST:PORT",
        "status -p 70000 | 1 to 65535",
        "status --key k | --key needs --cert",
        "history -n 0 | at least 1",
        "check file --test-alert | running sentinel",
        "-p 1 status | The command comes first"
      })
  void aMistakeIsExplained(String line, String words) {
    assertThat(run(line)).isEqualTo(2);
    assertThat(err.toString()).contains(words);
    assertThat(out.toString()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "250ms, 250 ms",
    "1s999ms, 1.9 s",
    "90s, 1 min 30 s",
    "30m, 30 min",
    "1h30m, 1 h 30 min",
    "49h, 2 d 1 h"
  })
  void lengthsOfTime(String typed, String shown) {
    assertThat(Durations.words(new Durations().convert(typed).toMillis())).isEqualTo(shown);
  }

  @ParameterizedTest
  @CsvSource({"--event, -pause", "-a, -hunter2"})
  void aValueMayBeginLikeAnOption(String option, String value) {
    var parsed = Commands.parser(terminal(false)).parseArgs("watch", option, value).subcommand();
    assertThat(parsed.matchedOption(option).stringValues()).containsExactly(value);
  }

  @ParameterizedTest
  @CsvSource({"status -a --tls", "status -a --port=1", "pause m --for 5m --reason --json"})
  void anOptionIsNotTakenForAMissingValue(String line) {
    assertThat(Commands.parser(terminal(false)).execute(line.split(" ", -1))).isEqualTo(2);
    assertThat(err.toString()).contains("Missing required parameter for option");
  }

  @Test
  void onlyAStyleYieldsAnEscapeSequenceAndOnlyWithColour() {
    String hostile = "a\033]0;x\007\r\n" + (char) 0x9b + (char) 0x202e;
    String harmless = "a\\x1b]0;x\\x07\\x0d\\x0a\\xc2\\x9b?";
    terminal(false).line(Style.GOOD.of(hostile));
    terminal(true).line(Style.GOOD.of(hostile), hostile);
    terminal(true).complain(hostile);
    assertThat(out.toString())
        .isEqualTo(harmless + "\n\033[32m" + harmless + "\033[0m" + harmless + "\n");
    assertThat(err.toString()).isEqualTo("picket: " + harmless + "\n");

    out.getBuffer().setLength(0);
    terminal(true).json(new JsonPrimitive(hostile));
    assertThat(out.toString()).matches("[ -~]+\n");
    assertThat(JsonParser.parseString(out.toString()).getAsString()).isEqualTo(hostile);
  }
}
