package dev.picket.store.observe;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.config.Words;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Clients;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Request;
import java.time.Instant;

/** MONITOR: a line for each command, to those who have asked. */
final class Monitors {
  /** How much of one command is shown. Quoting may make it four times as long. */
  private static final int MAX_SHOWN_BYTES = 1 << 20;

  private static final int QUOTES_AND_SPACE = 3;

  private final Clients clients;
  private final Secrets secrets;

  Monitors(Clients clients, Secrets secrets) {
    this.clients = clients;
    this.secrets = secrets;
  }

  static Command command() {
    return Command.of("monitor", 1, Monitors::monitor)
        .flags(Flag.ADMIN, Flag.NOSCRIPT, Flag.LOADING, Flag.STALE)
        .help("", "Be told of every command that the server runs.");
  }

  private static void monitor(Call call) {
    if (call.isNested()) {
      throw new CommandException("ERR MONITOR isn't allowed for DENY BLOCKING client");
    }
    // Redis does not answer one that is a monitor already.
    if (call.client().becomeMonitor()) {
      call.reply().ok();
    }
  }

  boolean areWatching() {
    return clients.hasMonitors();
  }

  void show(Request request, String source) {
    if (request.command().has(Flag.ADMIN)) {
      return;
    }
    Instant now = Instant.now();
    StringBuilder line = new StringBuilder().append(now.getEpochSecond()).append('.');
    line.append(Integer.toString(1_000_000 + now.getNano() / 1000), 1, 7);
    line.append(" [").append(request.db().index()).append(' ').append(source).append(']');
    byte[][] words = secrets.shown(request);
    int room = MAX_SHOWN_BYTES;
    int next = 0;
    for (; next < words.length && room > 0; next++) {
      room -= append(line, Excerpt.ofWord(words[next], room));
    }
    if (next < words.length) {
      append(line, Excerpt.ofRest(words.length - next));
    }
    byte[] encoded = new RespWriter().status(line.toString()).toByteArray();
    clients.monitors().forEach(client -> client.push(encoded));
  }

  /** Returns the room that the word takes. */
  private static int append(StringBuilder line, byte[] word) {
    line.append(' ').append(Words.quote(Text.of(word)));
    return word.length + QUOTES_AND_SPACE;
  }
}
