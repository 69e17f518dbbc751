package dev.picket.sentinel.command;

import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import dev.picket.monitor.Watch;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import java.util.Collection;
import java.util.List;

/** {@code SENTINEL HISTORY}. */
record HistoryCommand(Services services) {
  void answer(Call call) {
    boolean asJson = call.size() == 4 && Text.lower(call.text(3)).equals("json");
    if (call.size() > 3 && !asJson) {
      throw new CommandException("ERR syntax error. Try SENTINEL HISTORY [<name>|* [JSON]]");
    }
    JsonArray entries = HistoryJson.newest(services.supervisor(), watches(call));
    if (asJson) {
      call.reply().bulk(entries.toString());
    } else {
      write(entries, call.reply());
    }
  }

  private Collection<Watch> watches(Call call) {
    if (call.size() == 2 || call.text(2).equals("*")) {
      return services.monitor().watches();
    }
    Watch watch = services.monitor().find(call.text(2));
    if (watch == null) {
      throw new CommandException(Services.NO_SUCH_MASTER);
    }
    return List.of(watch);
  }

  /** In the manner of the other replies: hyphens in names, and every value a string. */
  private static void write(JsonElement json, RespWriter out) {
    if (json.isJsonArray()) {
      out.array(json.getAsJsonArray().size());
      json.getAsJsonArray().forEach(item -> write(item, out));
    } else if (json.isJsonObject()) {
      out.map(json.getAsJsonObject().size());
      json.getAsJsonObject()
          .asMap()
          .forEach((name, value) -> write(value, out.bulk(name.replace('_', '-'))));
    } else if (json.isJsonNull()) {
      out.nil();
    } else if (json.getAsJsonPrimitive().isBoolean()) {
      out.bulk(json.getAsBoolean() ? "yes" : "no");
    } else {
      out.bulk(json.getAsString());
    }
  }
}
