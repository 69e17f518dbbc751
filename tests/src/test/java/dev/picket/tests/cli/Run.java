package dev.picket.tests.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonParser;
import dev.picket.cli.Commands;
import dev.picket.cli.terminal.Terminal;
import dev.picket.tests.fixture.Node;
import java.io.BufferedReader;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** One run of {@code picket}, in the test's own JVM. */
final class Run {
  private final List<String> arguments = new ArrayList<>();
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();
  private String input = "";
  private Map<String, String> environment = Map.of();

  static Run picket(Node asked, Object... words) {
    Run run = new Run();
    Stream.of(words).map(String::valueOf).forEach(run.arguments::add);
    run.arguments.addAll(List.of("-h", asked.realAddress().getHost(), "-p", "" + asked.port()));
    return run;
  }

  Run typing(String text) {
    input = text;
    return this;
  }

  Run with(String variable, String value) {
    environment = Map.of(variable, value);
    return this;
  }

  int exitCode() {
    var in = new BufferedReader(new StringReader(input));
    return Commands.run(
        arguments,
        new Terminal(
            in, new PrintWriter(out, true), new PrintWriter(err, true), false, environment));
  }

  Run exits(int expected) {
    assertThat(exitCode()).as(() -> arguments + "\n" + err + out).isEqualTo(expected);
    return this;
  }

  String out() {
    return out.toString();
  }

  String err() {
    return err.toString();
  }

  JsonElement json() {
    return JsonParser.parseString(out());
  }

  /** The findings of {@code check --json}, each as its severity, code and problem. */
  List<String> findings() {
    return json().getAsJsonObject().getAsJsonArray("findings").asList().stream()
        .map(JsonElement::getAsJsonObject)
        .map(
            one ->
                String.join(
                    " ",
                    one.get("severity").getAsString(),
                    one.get("code").getAsString(),
                    one.get("problem").getAsString()))
        .toList();
  }
}
