package dev.picket.tests.sentinel;

import static dev.picket.tests.sentinel.Runner.command;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Program;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** When the launcher builds, in a checkout of its own with stand-ins for Maven and Java. */
class LauncherIT {
  @RegisterExtension final Fleet fleet = new Fleet();
  private Path root;
  private Path launcher;
  private Path sources;

  @BeforeEach
  void checkOut() throws Exception {
    root = fleet.dir().resolve("a checkout");
    sources = Files.createDirectories(root.resolve("cli/src/main"));
    launcher = Files.createDirectories(root.resolve("scripts")).resolve("picket");
    Files.copy(Fleet.PICKET, launcher, StandardCopyOption.COPY_ATTRIBUTES);
    Files.writeString(sources.resolve("Main.java"), "");
    // The pause keeps the first build open while the other launchers arrive.
    tool("mvn", "echo building; echo \"$*\" >> builds; sleep 0.3; echo > cli/target/picket.jar");
    tool("java", "printf '<%s>' \"$$\" \"$@\"");
  }

  private void tool(String name, String body) throws Exception {
    Path file = Files.createDirectories(fleet.dir().resolve("bin")).resolve(name);
    Files.writeString(file, "#!/bin/sh\n" + body + "\n");
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }

  private ProcessBuilder launch() {
    ProcessBuilder builder = command(launcher, "my file.conf");
    builder.environment().put("JAVA_HOME", fleet.dir().toString());
    builder.environment().put("PATH", fleet.dir().resolve("bin") + ":" + System.getenv("PATH"));
    return builder;
  }

  private Program finish(ProcessBuilder builder, int exitCode) {
    Program program = Runner.run(fleet, builder);
    assertThat(program.exitCode()).as(program::output).isEqualTo(exitCode);
    return program;
  }

  @Test
  void launchersThatStartTogetherBuildOnceAndAgainOnlyAfterAChange() throws Exception {
    List<Program> programs = Stream.generate(() -> Runner.run(fleet, launch())).limit(4).toList();
    assertThat(programs).allMatch(program -> program.exitCode() == 0);
    finish(launch(), 0);
    assertThat(Files.readAllLines(root.resolve("builds"))).hasSize(1);

    Files.setLastModifiedTime(sources.resolve("Main.java"), FileTime.fromMillis(0));
    Files.setLastModifiedTime(root.resolve("cli/target/picket.jar"), FileTime.fromMillis(1000));
    Files.delete(sources.resolve("Main.java"));
    finish(launch(), 0);
    assertThat(Files.readAllLines(root.resolve("builds"))).hasSize(2);
  }

  @Test
  void becomesJavaWithTheOperatorsFlagsLast() {
    ProcessBuilder builder = launch();
    builder.environment().put("PICKET_JAVA_OPTS", "-Xmx1g  -Dglob=*");
    Program program = finish(builder, 0);
    assertThat(program.output())
        .containsSubsequence("<" + program.pid() + ">", "<-Xmx512m>", "<-Xmx1g><-Dglob=*>")
        .endsWith("<my file.conf>");
  }

  @Test
  void leavesItsCollectorOutForTheOperators() {
    assertThat(finish(launch(), 0).output()).contains("<-XX:+UseSerialGC>");
    ProcessBuilder builder = launch();
    builder.environment().put("PICKET_JAVA_OPTS", "-XX:+UseG1GC");
    assertThat(finish(builder, 0).output())
        .containsOnlyOnce("<-XX:+UseG1GC>")
        .doesNotContain("UseSerialGC");
    for (String variable : List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS")) {
      builder = launch();
      builder.environment().put(variable, "-XX:+UseG1GC");
      assertThat(finish(builder, 0).output()).doesNotContain("UseSerialGC");
    }
  }

  @Test
  void givesALargeFleetMoreRoomUnlessTheOperatorHasSizedTheHeap() throws Exception {
    Path conf = fleet.dir().resolve("fleet.conf");
    ProcessBuilder builder = launch().command(launcher.toString(), conf.toString());
    String master = " Sentinel  monitor m 127.0.0.1 6379 2\r\n";
    Files.writeString(conf, master.repeat(49) + "#" + master);
    assertThat(finish(builder, 0).output()).doesNotContain("<-Xms48m>");

    Files.writeString(conf, master.repeat(50));
    assertThat(finish(builder, 0).output())
        .containsSubsequence("<-XX:NewSize=8m>", "<-Xms48m><-XX:NewSize=24m>");

    // A first size above the largest would keep the JVM from starting.
    builder.environment().put("PICKET_JAVA_OPTS", "-Xmx40m");
    assertThat(finish(builder, 0).output()).doesNotContain("<-Xms48m>");
  }

  @Test
  void saysWhatIsMissingOrBroken() throws Exception {
    tool("mvn", "echo 'does not compile'; exit 1");
    assertThat(finish(launch(), 1).output()).contains("does not compile", "the build failed");
    Files.delete(fleet.dir().resolve("bin/java"));
    assertThat(finish(launch(), 1).output()).contains("JAVA_HOME is");
  }
}
