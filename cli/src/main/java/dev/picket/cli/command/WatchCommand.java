package dev.picket.cli.command;

import com.google.gson.JsonObject;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.Timer;
import java.util.TimerTask;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import redis.clients.jedis.JedisPubSub;
import redis.clients.jedis.exceptions.JedisException;

/** {@code picket watch}. */
@Command(
    name = "watch",
    header = "Print a sentinel's events as they happen.",
    description = {
      "Runs until interrupted, and reconnects if the sentinel goes away. Times are this machine's,"
          + " in UTC. Only the sentinel that drives a failover tells its steps; every one tells"
          + " +switch-master. It also works with a stock sentinel.",
      "",
      "With --json, each line is an object with time, event and payload."
    },
    exitCodeList = {
      "0:The count was reached, or the reader went away.",
      "1:No master has that name.",
      FleetCommand.USAGE,
      "3:The sentinel is out of reach at the start, or refuses the login."
    },
    footer = {"  picket watch", "  picket watch mymaster --event +switch-master -n 1"})
public final class WatchCommand extends FleetCommand {
  private static final long RECONNECT_MILLIS = 500;
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);
  private static final Set<String> BAD =
      Set.of(
          "+sdown",
          "+odown",
          "+tilt",
          "+master-lost-data",
          "+slave-held",
          "+slave-unread",
          "+fence",
          "+failover-withheld",
          "+machine-fault");
  private static final Set<String> GOOD =
      Set.of("-sdown", "-odown", "-tilt", "+switch-master", "+failover-end");

  @Parameters(
      paramLabel = "NAME",
      arity = "0..1",
      description = "Leave out the events about other masters.")
  private @Nullable String name;

  @Option(
      names = "--event",
      paramLabel = "EVENT",
      description = "Print only this event. May be given several times.")
  private List<String> events = new ArrayList<>();

  @Option(
      names = {"-n", "--limit"},
      paramLabel = "COUNT",
      description = "Exit after so many events.")
  private long left = Long.MAX_VALUE;

  private boolean subscribed;

  @Override
  int run(Terminal terminal) throws InterruptedException {
    if (left < 1) {
      throw new Failure(Exit.USAGE, "--limit must be at least 1.");
    }
    boolean everSubscribed = false;
    while (left > 0) {
      try (Session session = connect()) {
        if (!everSubscribed) {
          session.sentinel(name == null ? new String[] {"MASTERS"} : new String[] {"MASTER", name});
        }
        listen(session, terminal);
      } catch (Failure failure) {
        everSubscribed |= subscribed;
        if (!everSubscribed) {
          throw failure;
        } else if (subscribed) {
          terminal.complain(failure.getMessage() + " Events are missed until it is back.");
        }
        subscribed = false;
        Thread.sleep(RECONNECT_MILLIS);
      }
    }
    return Exit.OK;
  }

  private void listen(Session session, Terminal terminal) {
    Timer pings = new Timer(true);
    try {
      session.subscribe(
          new JedisPubSub() {
            @Override
            public void onPSubscribe(String pattern, int count) {
              subscribed = true;
              terminal.note("Watching " + session.address() + ".");
              pings.schedule(pinging(this), Session.SILENCE_MILLIS / 4, Session.SILENCE_MILLIS / 4);
            }

            @Override
            public void onPMessage(String pattern, String event, String payload) {
              if (left > 0 && isWanted(event, payload)) {
                print(terminal, event, payload);
                left = terminal.out().checkError() ? 0 : left - 1;
                if (left == 0) {
                  punsubscribe();
                }
              }
            }
          });
    } finally {
      pings.cancel();
    }
  }

  private static TimerTask pinging(JedisPubSub subscription) {
    return new TimerTask() {
      @Override
      public void run() {
        try {
          subscription.ping();
        } catch (JedisException lost) {
          // The reader meets the same fault, and reports it.
          cancel();
        }
      }
    };
  }

  private boolean isWanted(String event, String payload) {
    return (events.isEmpty() || events.contains(event))
        && (name == null || concerns(name, event, payload));
  }

  /** An event that names no master, such as TILT, concerns all of them. */
  static boolean concerns(String master, String event, String payload) {
    if (event.equals("+switch-master")) {
      return payload.startsWith(master + " ");
    } else if (payload.startsWith("master ")) {
      return payload.startsWith("master " + master + " ");
    }
    return !payload.contains(" @ ") || payload.contains(" @ " + master + " ");
  }

  private void print(Terminal terminal, String event, String payload) {
    String time = TIME.format(Instant.now());
    if (json) {
      JsonObject line = new JsonObject();
      line.addProperty("time", time);
      line.addProperty("event", event);
      line.addProperty("payload", payload);
      terminal.jsonLine(line);
    } else {
      boolean bad = BAD.contains(event) || event.startsWith("-failover-abort");
      Style style = bad ? Style.BAD : GOOD.contains(event) ? Style.GOOD : Style.BOLD;
      terminal.line(Style.FAINT.of(time), " ", style.of(event), " ", payload);
    }
  }
}
