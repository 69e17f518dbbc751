package dev.picket.store.observe;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.store.engine.Request;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** SLOWLOG: the latest commands that took long to run. */
final class SlowLog {
  private static final int MAX_WORDS = 32;
  private static final int MAX_WORD_BYTES = 128;
  private static final int DEFAULT_COUNT = 10;
  private static final String BAD_COUNT = "ERR count should be greater than or equal to -1";

  /** An entry may take 6 KiB, and all of them a 16th of the heap. */
  private static final long MAX_ENTRIES = Runtime.getRuntime().maxMemory() / 16 / (6 * 1024);

  private record Slow(
      long id, long unixSeconds, long micros, List<byte[]> words, String address, String name) {}

  private final ObserveSettings settings;
  private final Secrets secrets;
  private final ArrayDeque<Slow> newestFirst = new ArrayDeque<>();
  private long nextId;
  private long thresholdNanos;

  SlowLog(ObserveSettings settings, Secrets secrets) {
    this.settings = settings;
    this.secrets = secrets;
    settings.slowMicros.onChange(this::readThreshold);
    readThreshold();
  }

  private void readThreshold() {
    long micros = settings.slowMicros.get();
    thresholdNanos = micros < 0 ? Long.MAX_VALUE : TimeUnit.MICROSECONDS.toNanos(micros);
  }

  Command command() {
    return Command.group("slowlog")
        .subcommands(
            List.of(
                admin("get", -2, this::get)
                    .withTips("request_policy:all_nodes", "nondeterministic_output")
                    .help("[<count>]", "Give the latest entries: 10, or so many, or all for -1."),
                admin("len", 2, call -> call.reply().integer(newestFirst.size()))
                    .withTips(
                        "request_policy:all_nodes",
                        "response_policy:agg_sum",
                        "nondeterministic_output")
                    .help("", "Count the entries."),
                admin("reset", 2, this::reset)
                    .withTips("request_policy:all_nodes", "response_policy:all_succeeded")
                    .help("", "Forget the entries.")))
        .help("", "Inspect the commands that took long.");
  }

  private static Command admin(String name, int arity, Command.Handler handler) {
    return Command.of(name, arity, handler).flags(Flag.ADMIN, Flag.LOADING, Flag.STALE);
  }

  boolean isSlow(long nanos) {
    return nanos >= thresholdNanos;
  }

  void add(Request request, long nanos, String address, String name) {
    byte[][] words = secrets.shown(request);
    int kept = words.length > MAX_WORDS ? MAX_WORDS - 1 : words.length;
    List<byte[]> shown = new ArrayList<>();
    for (int i = 0; i < kept; i++) {
      shown.add(Excerpt.ofWord(words[i], MAX_WORD_BYTES));
    }
    if (kept < words.length) {
      shown.add(Excerpt.ofRest(words.length - kept));
    }
    newestFirst.addFirst(
        new Slow(nextId++, System.currentTimeMillis() / 1000, nanos / 1000, shown, address, name));
    trim();
  }

  private void trim() {
    while (newestFirst.size() > Math.min(settings.slowLogLength.get(), MAX_ENTRIES)) {
      newestFirst.removeLast();
    }
  }

  private void get(Call call) {
    if (call.size() > 3) {
      throw call.badSubcommandUse();
    }
    long wanted = call.size() == 3 ? call.integer(2, BAD_COUNT) : DEFAULT_COUNT;
    if (wanted < -1) {
      throw new CommandException(BAD_COUNT);
    }
    List<Slow> latest = newestFirst.stream().limit(wanted < 0 ? Long.MAX_VALUE : wanted).toList();
    RespWriter out = call.reply().array(latest.size());
    for (Slow slow : latest) {
      out.array(6).integer(slow.id).integer(slow.unixSeconds).integer(slow.micros);
      slow.words.forEach(out.array(slow.words.size())::bulk);
      out.bulk(slow.address).bulk(slow.name);
    }
  }

  private void reset(Call call) {
    newestFirst.clear();
    call.reply().ok();
  }
}
