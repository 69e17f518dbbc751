package dev.picket.tests.sentinel;

import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static dev.picket.tests.sentinel.Runner.command;
import static dev.picket.tests.sentinel.Runner.run;
import static dev.picket.tests.sentinel.Runner.serve;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.jna.Function;
import com.sun.jna.NativeLibrary;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Program;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import redis.clients.jedis.exceptions.JedisConnectionException;

/** The command line, signals, and the ways in which init systems run a sentinel. */
class ProcessIT {
  @RegisterExtension final Fleet fleet = new Fleet();
  private Sentinel sentinel;

  @BeforeEach
  void prepare() {
    sentinel = fleet.sentinel(PICKET);
  }

  private String failure(Object... words) {
    Program program = run(fleet, command(words));
    assertThat(program.exitCode()).as(program::output).isEqualTo(1);
    assertThat(program.output()).doesNotContain("Exception", "\tat ");
    return program.output();
  }

  private Path link(String name) throws Exception {
    return Files.createSymbolicLink(
        fleet.dir().resolve(name), fleet.dir().relativize(Fleet.PICKET));
  }

  @Test
  void showsItsVersionAndUsage() throws Exception {
    Program own = run(fleet, command(Fleet.PICKET, "--version"));
    Program linked = run(fleet, command(link("redis-sentinel"), "-v"));
    assertThat(List.of(own.exitCode(), linked.exitCode())).containsOnly(0);
    assertThat(own.output()).containsPattern("Picket \\d+\\.\\d+\\.\\d+\n");
    assertThat(linked.output()).contains("Redis server v=7.");
    assertThat(failure(link("valkey-sentinel"), "--help")).contains("Usage: picket FILE");
  }

  @Test
  void aStartThatFailsNamesTheCause() throws Exception {
    Path file = sentinel.configFile();
    assertThat(failure(Fleet.PICKET)).contains("needs config file on disk");
    assertThat(failure(Fleet.PICKET, "none.conf")).contains("none.conf': No such file");
    assertThat(failure(link("redis-server"), file)).contains("--sentinel");
    assertThat(failure(Fleet.PICKET, file, "--logfile", "none/log")).contains("log file");
    assertThat(failure(Fleet.PICKET, file, "--user", "bob", ">hunter2", "+nonsense"))
        .contains("the command line")
        .doesNotContain("hunter2");
    String before = Files.readString(file);
    try (var taken = new ServerSocket(sentinel.port(), 1, InetAddress.getLoopbackAddress())) {
      assertThat(failure(Fleet.PICKET, file, "--daemonize", "yes"))
          .contains("Failed listening on port " + taken.getLocalPort());
    }
    assertThat(file).hasContent(before);
    sentinel.config("sentinel anounce-port 1");
    assertThat(failure(Fleet.PICKET, file))
        .contains("at line 5", ">>> 'sentinel anounce-port 1'", "'sentinel announce-port'?");
  }

  @Test
  void theCommandLineOverridesStandardInputWhichOverridesTheFile() throws Exception {
    sentinel.config("sentinel announce-port 1", "sentinel announce-ip 127.0.0.8", "save 60 1");
    Path input =
        Files.write(
            fleet.dir().resolve("input"),
            List.of("sentinel announce-port 2", "sentinel announce-ip 127.0.0.9"));
    var command = command(link("redis-server"), sentinel.configFile(), "--sentinel");
    command.command().addAll(List.of("--sentinel", "announce-port", "3", "--maxclients 77", "-"));
    Program program = serve(fleet, sentinel, command.redirectInput(input.toFile()));
    assertThat(sentinel.call("SENTINEL", "CONFIG", "GET", "announce-ip", "announce-port"))
        .isEqualTo(List.of("announce-ip", "127.0.0.9", "announce-port", "3"));
    assertThat(sentinel.info())
        .containsEntry("maxclients", "77")
        .containsEntry("process_id", Long.toString(program.pid()));
    assertThat(sentinel.configFile()).content().contains("announce-port 3", "maxclients 77");

    assertThatThrownBy(() -> sentinel.call("SHUTDOWN", "NOSAVE"))
        .isInstanceOf(JedisConnectionException.class);
    assertThat(program.exitCode()).isZero();
    assertThat(program.output()).containsOnlyOnce("no effect in Picket: save");
  }

  @Test
  void ignoresHangUpAndStopsCleanlyOnTheOtherSignals() throws Exception {
    Path pidFile = sentinel.dir().resolve("picket.pid");
    Path logFile = sentinel.dir().resolve("picket.log");
    sentinel.config("pidfile picket.pid", "logfile picket.log");
    for (String signal : List.of("TERM", "INT")) {
      sentinel.start();
      Wait.eventually(() -> assertThat(pidFile).hasContent(sentinel.pid() + "\n"));
      Files.move(logFile, sentinel.dir().resolve("rotated-" + signal));
      sentinel.signal("HUP");
      assertThat(sentinel.call("PING")).isEqualTo("PONG");
      sentinel.signal(signal);
      assertThat(sentinel.exitCode()).isZero();
      assertThat(pidFile).doesNotExist();
      assertThat(logFile).content().endsWith("Sentinel is now ready to exit, bye bye...\n");
    }
  }

  @Test
  void aDaemonIsServingWhenItsCommandReturns() throws Exception {
    Path pidFile = sentinel.dir().resolve("picket.pid");
    sentinel.config("daemonize yes", "pidfile picket.pid");
    Program starter = run(fleet, command(Fleet.PICKET, sentinel.configFile()));
    assertThat(starter.exitCode()).as(starter::output).isZero();
    long pid = Long.parseLong(Files.readString(pidFile).trim());
    ProcessHandle daemon = ProcessHandle.of(pid).orElseThrow();
    fleet.closeLater(daemon::destroyForcibly);
    assertThat(sentinel.infoNumber("process_id")).isEqualTo(pid).isNotEqualTo(starter.pid());
    daemon.destroy();
    Wait.eventually(() -> assertThat(pidFile).doesNotExist());
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void keepsSystemdInformed() {
    String name = "picket-test-" + ProcessHandle.current().pid();
    int socket = listenForDatagrams(name);
    var command = command(Fleet.PICKET, sentinel.configFile(), "--supervised", "auto");
    command.environment().put("NOTIFY_SOCKET", "@" + name);
    sentinel.config("daemonize yes");
    Program program = serve(fleet, sentinel, command);
    assertThat(sentinel.info()).containsEntry("process_supervised", "systemd");
    program.signal("TERM");
    assertThat(program.exitCode()).isZero();
    assertThat(datagrams(socket)).endsWith("READY=1\n", "STOPPING=1\n");
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void stopsItselfForUpstart() {
    var command = command(Fleet.PICKET, sentinel.configFile(), "--supervised", "upstart");
    command.environment().put("UPSTART_JOB", "picket");
    Program program = run(fleet, command);
    Path status = Path.of("/proc/" + program.pid() + "/status");
    Wait.eventually(() -> assertThat(status).content().contains("(stopped)"));
    program.signal("CONT");
    assertThat(sentinel.call("PING")).isEqualTo("PONG");
  }

  private static Function libc(String name) {
    return NativeLibrary.getInstance("c").getFunction(name);
  }

  private int listenForDatagrams(String abstractName) {
    int unixDomain = 1;
    int nonBlockingDatagram = 2 | 0x800;
    int socket = libc("socket").invokeInt(new Object[] {unixDomain, nonBlockingDatagram, 0});
    fleet.closeLater(() -> libc("close").invokeInt(new Object[] {socket}));
    byte[] name = ("\0" + abstractName).getBytes(UTF_8);
    ByteBuffer address = ByteBuffer.allocate(2 + name.length).order(ByteOrder.nativeOrder());
    byte[] bytes = address.putShort((short) unixDomain).put(name).array();
    assertThat(libc("bind").invokeInt(new Object[] {socket, bytes, bytes.length})).isZero();
    return socket;
  }

  private static List<String> datagrams(int socket) {
    List<String> received = new ArrayList<>();
    byte[] buffer = new byte[256];
    while (true) {
      int length = libc("read").invokeInt(new Object[] {socket, buffer, (long) buffer.length});
      if (length < 0) {
        return received;
      }
      received.add(new String(buffer, 0, length, UTF_8));
    }
  }
}
