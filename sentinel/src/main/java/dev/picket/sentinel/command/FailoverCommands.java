package dev.picket.sentinel.command;

import dev.picket.failover.CrashPoint;
import dev.picket.failover.FailoverRequest;
import dev.picket.failover.FailoverRequest.Mode;
import dev.picket.monitor.Watch;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Deferred;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.Value;
import java.util.List;

/** The commands with which an operator starts a failover, or breaks one on purpose. */
final class FailoverCommands {
  private static final List<String> CRASH_NAMES =
      List.of("crash-after-election", "crash-after-promotion");
  private static final List<CrashPoint> CRASH_POINTS =
      List.of(CrashPoint.AFTER_ELECTION, CrashPoint.AFTER_PROMOTION);

  private final Services services;

  FailoverCommands(Services services) {
    this.services = services;
  }

  void failover(Call call, Watch watch) {
    FailoverRequest request = parse(call.texts(3));
    Deferred later = call.defer();
    Address target = request.target();
    if (target == null
        || watch.server(target) != null
        || !services.context().settings().resolveHostnames) {
      request(watch.name(), request, later);
    } else {
      services
          .context()
          .resolver()
          .resolve(
              target.host(),
              ip -> {
                Address resolved = new Address(ip.orElse(target.host()), target.port());
                request(watch.name(), new FailoverRequest(request.mode(), resolved), later);
              });
    }
  }

  /** Takes the name, because the master may have been removed or reset during a look-up. */
  private void request(String name, FailoverRequest request, Deferred later) {
    Watch watch = services.monitor().find(name);
    if (watch == null) {
      later.complete(out -> out.error(Services.NO_SUCH_MASTER));
      return;
    }
    services.supervisor().requestFailover(watch, request, answering(later));
  }

  static FailoverRequest.Answer answering(Deferred later) {
    return new FailoverRequest.Answer() {
      @Override
      public void accepted() {
        later.complete(RespWriter::ok);
      }

      @Override
      public void refused(String error) {
        later.complete(out -> out.error(error));
      }
    };
  }

  private static FailoverRequest parse(List<String> words) {
    Mode mode = Mode.PLAIN;
    Address target = null;
    int next = 0;
    while (next < words.size()) {
      String word = Text.lower(words.get(next++));
      if (word.equals("to") && target == null && next + 2 <= words.size()) {
        String host = words.get(next++);
        String port =
            Value.PORT
                .readStrictly(words.get(next++))
                .orElseThrow(() -> new CommandException("ERR Invalid port"));
        target = new Address(host, Integer.parseInt(port));
      } else if (word.equals("coordinated") && mode == Mode.PLAIN) {
        mode = Mode.COORDINATED;
      } else if (word.equals("force") && mode == Mode.PLAIN) {
        mode = Mode.FORCE;
      } else {
        throw new CommandException(
            "ERR syntax error. Try SENTINEL FAILOVER <name> [TO <host> <port>] [COORDINATED|FORCE]");
      }
    }
    return new FailoverRequest(mode, target);
  }

  void simulateFailure(Call call) {
    services.crashPoints().clear();
    for (String word : call.texts(2)) {
      int index = CRASH_NAMES.indexOf(Text.lower(word));
      if (Text.lower(word).equals("help")) {
        call.reply().bulks(CRASH_NAMES);
        return;
      } else if (index < 0) {
        throw new CommandException("ERR Unknown failure simulation specified");
      }
      services.crashPoints().add(CRASH_POINTS.get(index));
      services.log().write(Level.WARNING, "Failure simulation armed: " + CRASH_NAMES.get(index));
    }
    call.reply().ok();
  }

  /** The armed crash points as INFO shows them. */
  static int flags(Services services) {
    return services.crashPoints().stream().mapToInt(p -> 1 << CRASH_POINTS.indexOf(p)).sum();
  }
}
