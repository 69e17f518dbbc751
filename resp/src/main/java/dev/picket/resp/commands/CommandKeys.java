package dev.picket.resp.commands;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What COMMAND says about keys. */
final class CommandKeys {
  private CommandKeys() {}

  /** The part of a spec that is the same in every request. */
  private static KeySpec.@Nullable Range fixed(KeySpec spec) {
    if (spec instanceof KeySpec.Variable variable) {
      return variable.shown();
    }
    return spec instanceof KeySpec.Range range ? range : null;
  }

  /** Whether the first key, the last key and the step do not tell all. */
  static boolean areMovable(Command command) {
    return command.keySpecs().stream().anyMatch(spec -> fixed(spec) == null);
  }

  /** Writes the first key, the last key and the step. */
  static void describePositions(Command command, RespWriter out) {
    List<KeySpec.Range> ranges =
        command.keySpecs().stream().map(CommandKeys::fixed).filter(Objects::nonNull).toList();
    if (ranges.isEmpty()) {
      out.integer(0).integer(0).integer(0);
    } else {
      out.integer(ranges.get(0).first()).integer(ranges.get(ranges.size() - 1).last());
      out.integer(ranges.get(0).step());
    }
  }

  static void describeSpecs(Command command, RespWriter out) {
    out.set(command.keySpecs().size());
    for (KeySpec spec : command.keySpecs()) {
      KeySpec.Range range = fixed(spec);
      List<String> labels = new ArrayList<>(spec.use().labels());
      if (range != null && spec instanceof KeySpec.Variable) {
        labels.add("variable_flags");
      }
      describeLabels(labels, out.map(3).bulk("flags"));
      if (range != null) {
        step(out, "begin_search", "index", 1).bulk("index").integer(range.first());
        int last = range.last() < 0 ? range.last() : range.last() - range.first();
        describeRange(out, last, range.step());
      } else if (spec instanceof KeySpec.Counted counted) {
        step(out, "begin_search", "index", 1).bulk("index").integer(counted.position());
        step(out, "find_keys", "keynum", 3).bulk("keynumidx").integer(0);
        out.bulk("firstkey").integer(1).bulk("keystep").integer(1);
      } else if (spec instanceof KeySpec.Keyword keyword) {
        step(out, "begin_search", "keyword", 2).bulk("keyword").bulk(keyword.keyword());
        out.bulk("startfrom").integer(keyword.from());
        describeRange(out, 0, 1);
      } else {
        step(out, "begin_search", "unknown", 0);
        step(out, "find_keys", "unknown", 0);
      }
    }
  }

  private static void describeRange(RespWriter out, int last, int keyStep) {
    step(out, "find_keys", "range", 3).bulk("lastkey").integer(last);
    out.bulk("keystep").integer(keyStep).bulk("limit").integer(0);
  }

  private static RespWriter step(RespWriter out, String name, String type, int fields) {
    return out.bulk(name).map(2).bulk("type").bulk(type).bulk("spec").map(fields);
  }

  private static void describeLabels(List<String> labels, RespWriter out) {
    out.set(labels.size());
    labels.forEach(out::status);
  }

  /** COMMAND GETKEYS and GETKEYSANDFLAGS. */
  static void answer(Call call, boolean withFlags) {
    byte[][] request = call.args(2);
    Command command = call.server().commands().find(request);
    if (command == null) {
      throw new CommandException("ERR Invalid command specified");
    }
    if (command.keySpecs().stream().allMatch(spec -> spec.use() == KeyUse.NOT_KEY)) {
      throw new CommandException("ERR The command has no key arguments");
    }
    if (!command.acceptsWordCount(request.length)) {
      throw new CommandException("ERR Invalid number of arguments specified for command");
    }
    List<byte[]> keys = new ArrayList<>();
    List<KeyUse> uses = new ArrayList<>();
    for (KeySpec spec : command.keySpecs()) {
      if (spec instanceof KeySpec.Counted counted) {
        long count = counted.count(request);
        boolean malformed = count < 1 || count >= request.length - counted.position();
        if (malformed && !command.has(Flag.NO_MANDATORY_KEYS)) {
          throw new CommandException("ERR Invalid arguments specified for command");
        }
      }
      spec.find(
          request,
          (key, use) -> {
            keys.add(key);
            uses.add(use);
          });
    }
    RespWriter out = call.reply().array(keys.size());
    for (int i = 0; i < keys.size(); i++) {
      if (withFlags) {
        describeLabels(uses.get(i).labels(), out.array(2).bulk(keys.get(i)));
      } else {
        out.bulk(keys.get(i));
      }
    }
  }
}
