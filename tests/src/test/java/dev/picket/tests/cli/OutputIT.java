package dev.picket.tests.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a script learns when a command's output does not arrive. */
class OutputIT {
  private static final String COMPLAINT = "Cannot write to standard output";

  @RegisterExtension final Fleet fleet = new Fleet();
  private Sentinel sentinel;

  @BeforeEach
  void startASentinel() {
    sentinel = fleet.watch(fleet.group("m", 1).start(), 1, Sentinel.Kind.PICKET).get(0);
  }

  @Test
  void aFullDiskFailsAReportButNotAChangeThatWasMade() {
    Program report = shell("picket history --json >/dev/full");
    assertThat(report.exitCode()).as(report::output).isOne();
    assertThat(report.output()).contains(COMPLAINT);

    Program change = shell("picket pause m --for 1m >/dev/full");
    assertThat(change.exitCode()).as(change::output).isZero();
    assertThat(change.output()).contains(COMPLAINT);
  }

  @Test
  void aReaderThatHasLeftIsNoError() {
    Program report = shell("exec > >(:); wait $!; picket history --json");
    assertThat(report.exitCode()).as(report::output).isZero();
    assertThat(report.output()).isEmpty();
  }

  private Program shell(String script) {
    var command =
        new ProcessBuilder(
            "bash", "-c", "picket() { \"$PICKET\" \"$@\" -h \"$HOST\" -p \"$PORT\"; }; " + script);
    command.environment().put("PICKET", Fleet.PICKET.toString());
    command.environment().put("HOST", sentinel.address().getHost());
    command.environment().put("PORT", String.valueOf(sentinel.port()));
    return fleet.run(command);
  }
}
