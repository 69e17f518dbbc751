package dev.picket.store.string;

import static dev.picket.resp.server.Flag.READONLY;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import dev.picket.store.keyspace.GrowingString;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** LCS: the longest subsequence that two strings have in common. */
final class CommonSubsequence {
  /** Bytes that stand side by side in both strings. */
  private record Run(int inFirst, int inSecond, int length) {}

  private CommonSubsequence() {}

  static Command command() {
    return Action.command("lcs", -3, CommonSubsequence::run)
        .flags(READONLY)
        .keys(KeySpec.range(1, 2, 1, KeyUse.READ))
        .help(
            "<key> <key> [LEN] [IDX] [MINMATCHLEN <length>] [WITHMATCHLEN]",
            "Find the longest subsequence of two strings.");
  }

  private static void run(Request request) {
    Object firstValue = request.db().find(request.arg(1));
    byte[] second = string(request.db().find(request.arg(2)));
    byte[] first = string(firstValue);
    Set<String> options = new HashSet<>();
    long shortest = 0;
    for (int i = 3; i < request.size(); i++) {
      String option = request.keyword(i);
      if (option.equals("minmatchlen") && i + 1 < request.size()) {
        shortest = request.integer(++i);
      } else if (List.of("len", "idx", "withmatchlen").contains(option)) {
        options.add(option);
      } else {
        throw CommandException.syntax();
      }
    }
    if (options.contains("len") && options.contains("idx")) {
      throw new CommandException(
          "ERR If you want both the length and indexes, please just use IDX.");
    }
    if ((first.length + 1L) * (second.length + 1L)
        > request.engine().server().clients().maxBulkBytes() / Integer.BYTES) {
      throw new CommandException(
          "ERR Insufficient memory, transient memory for LCS exceeds proto-max-bulk-len");
    }
    List<Run> runs = runsFromTheEnd(first, second);
    int length = runs.stream().mapToInt(Run::length).sum();
    RespWriter out = request.reply();
    if (options.contains("idx")) {
      describe(runs, shortest, options.contains("withmatchlen"), out.map(2).bulk("matches"));
      out.bulk("len").integer(length);
    } else if (options.contains("len")) {
      out.integer(length);
    } else {
      byte[] common = new byte[length];
      for (Run run : runs) {
        length -= run.length;
        System.arraycopy(first, run.inFirst, common, length, run.length);
      }
      out.bulk(common);
    }
  }

  private static byte[] string(@Nullable Object value) {
    if (value != null && !GrowingString.isString(value)) {
      throw new CommandException("ERR The specified keys must contain string values");
    }
    return value == null ? new byte[0] : GrowingString.bytesOf(value);
  }

  private static void describe(List<Run> runs, long shortest, boolean withLengths, RespWriter out) {
    List<Run> shown = runs.stream().filter(run -> run.length >= shortest).toList();
    out.array(shown.size());
    for (Run run : shown) {
      out.array(withLengths ? 3 : 2);
      out.array(2).integer(run.inFirst).integer(run.inFirst + run.length - 1L);
      out.array(2).integer(run.inSecond).integer(run.inSecond + run.length - 1L);
      if (withLengths) {
        out.integer(run.length);
      }
    }
  }

  private static List<Run> runsFromTheEnd(byte[] first, byte[] second) {
    int width = second.length + 1;
    int[] longest = new int[(first.length + 1) * width];
    for (int i = 1; i <= first.length; i++) {
      for (int j = 1, at = i * width + 1; j < width; j++, at++) {
        longest[at] =
            first[i - 1] == second[j - 1]
                ? longest[at - width - 1] + 1
                : Math.max(longest[at - width], longest[at - 1]);
      }
    }
    List<Run> runs = new ArrayList<>();
    for (int i = first.length, j = second.length; i > 0 && j > 0; ) {
      int length = 0;
      for (; i > 0 && j > 0 && first[i - 1] == second[j - 1]; i--, j--) {
        length++;
      }
      if (length > 0) {
        runs.add(new Run(i, j, length));
      } else if (longest[(i - 1) * width + j] > longest[i * width + j - 1]) {
        i--;
      } else {
        j--;
      }
    }
    return runs;
  }
}
