package dev.picket.store.replication;

import dev.picket.resp.codec.ProtocolException;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.log.Level;
import dev.picket.resp.text.Text;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a replica says to its master up to PSYNC, and the reading of the lines that come back. */
final class MasterHandshake {
  private static final int MAX_LINE_BYTES = 4096;

  private final Replication replication;
  private final ReplicationSettings settings;
  private final StringBuilder line = new StringBuilder();
  private final ArrayDeque<String> unanswered = new ArrayDeque<>();
  private final List<String> refusals = new ArrayList<>();
  private final String password;

  MasterHandshake(Replication replication) {
    this.replication = replication;
    this.settings = replication.settings;
    this.password = settings.masterPassword.get();
  }

  /** Writes all that comes before PSYNC, which a master accepts only once these are answered. */
  RespWriter greet(RespWriter out) {
    if (!password.isEmpty()) {
      String user = settings.masterUser.get();
      ask(out, user.isEmpty() ? List.of("AUTH", password) : List.of("AUTH", user, password));
    }
    ask(out, List.of("REPLCONF", "listening-port", Integer.toString(settings.portToAnnounce())));
    if (!settings.announceIp.get().isEmpty()) {
      ask(out, List.of("REPLCONF", "ip-address", settings.announceIp.get()));
    }
    ask(out, List.of("REPLCONF", "capa", "eof", "capa", "psync2"));
    return out;
  }

  private void ask(RespWriter out, List<String> command) {
    String name = command.get(0);
    unanswered.add(name.equals("AUTH") ? name : name + " " + command.get(1));
    out.bulks(command);
  }

  boolean isGreeting() {
    return !unanswered.isEmpty();
  }

  /** Takes the next answer to the greeting. Only a refused password ends it. */
  void answered(String answer) throws ProtocolException {
    String command = unanswered.remove();
    if (answer.startsWith("+")) {
      return;
    }
    if (command.equals("AUTH")) {
      throw unexpected(command, answer);
    }
    refusals.add(describe(command, answer));
  }

  /** For when PSYNC is accepted. Any earlier, each attempt that fails would repeat them. */
  void logRefusals() {
    for (String refusal : refusals) {
      replication.log.write(Level.WARNING, "Replicating although " + Text.printable(refusal));
    }
  }

  RespWriter psync(RespWriter out, boolean handingOver) {
    History history = replication.history;
    List<String> words = new ArrayList<>(List.of("PSYNC"));
    words.addAll(
        history.isResumable()
            ? List.of(history.id(), Long.toString(history.offset() + 1))
            : List.of("?", "-1"));
    if (handingOver) {
      words.add("FAILOVER");
    }
    return out.bulks(words);
  }

  /** The next line that is not empty, or null if the input ends first. */
  @Nullable String nextLine(ByteBuffer in) throws ProtocolException {
    while (in.hasRemaining()) {
      char next = (char) (in.get() & 0xFF);
      if (next == '\n' && !line.isEmpty()) {
        String whole = Text.of(line.toString().getBytes(StandardCharsets.ISO_8859_1));
        line.setLength(0);
        return whole;
      } else if (line.length() == MAX_LINE_BYTES) {
        throw new ProtocolException("the master sent a line of over " + MAX_LINE_BYTES + " bytes");
      } else if (next != '\n' && next != '\r') {
        line.append(next);
      }
    }
    return null;
  }

  ProtocolException unexpected(String command, String answer) {
    return new ProtocolException(describe(command, answer));
  }

  private static String describe(String command, String answer) {
    // The error for an unknown command repeats its arguments, and so the password.
    return "the master answered " + command + " with " + answer.split(", with args", 2)[0];
  }
}
