package dev.picket.sentinel.command;

import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import dev.picket.failover.FailoverEntry;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Watch;
import dev.picket.sentinel.status.Json;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The history as operators and their tools get it, whichever way they ask. */
public final class HistoryJson {
  public static final int MAX_ENTRIES = 1_000;

  private record Named(String master, FailoverEntry entry) {}

  private HistoryJson() {}

  /** These masters' failovers, those under way included, newest first. */
  public static JsonArray newest(Supervisor supervisor, Collection<Watch> watches) {
    List<Named> all = new ArrayList<>();
    for (Watch watch : watches) {
      supervisor.underWay(watch).ifPresent(entry -> all.add(new Named(watch.name(), entry)));
      supervisor.history(watch).forEach(entry -> all.add(new Named(watch.name(), entry)));
    }
    // One master's entries are in the order of their epochs, which no clock can upset.
    if (watches.size() > 1) {
      all.sort(
          Comparator.comparingLong((Named one) -> -one.entry().startedAt())
              .thenComparing(Named::master));
    }
    JsonArray json = new JsonArray();
    all.stream().limit(MAX_ENTRIES).forEach(one -> json.add(of(one.master(), one.entry())));
    return json;
  }

  public static JsonObject of(String master, FailoverEntry entry) {
    JsonObject json = new JsonObject();
    json.addProperty("master", master);
    json.addProperty("id", entry.id());
    json.addProperty("epoch", entry.epoch());
    json.addProperty("outcome", Json.word(entry.outcome()));
    json.addProperty("cause", Json.word(entry.cause()));
    json.addProperty("cause_text", entry.cause().explanation());
    json.addProperty("old_master", entry.from().toString());
    json.addProperty("new_master", entry.to() == null ? null : entry.to().toString());
    json.addProperty("driver", entry.driver());
    json.addProperty("takeovers", entry.takeovers());
    json.addProperty("without_majority", entry.withoutMajority());
    json.addProperty("started_at", Instant.ofEpochMilli(entry.startedAt()).toString());
    json.addProperty("silent_ms", entry.silentMillis());
    json.addProperty("chosen_ms", known(entry.chosenMillis()));
    json.addProperty("announced_ms", known(entry.announcedMillis()));
    json.addProperty("ended_ms", known(entry.endedMillis()));
    json.addProperty("duration_ms", entry.durationMillis());
    json.addProperty("writes_may_be_lost", entry.writesMayBeLost());
    json.addProperty("loss", Json.word(entry.loss()));
    json.addProperty("loss_text", entry.loss().explanation());
    json.addProperty("note", entry.note());
    JsonArray replicas = new JsonArray();
    entry.replicas().forEach(replica -> replicas.add(of(replica)));
    json.add("replicas", replicas);
    return json;
  }

  private static JsonObject of(FailoverEntry.Replica replica) {
    JsonObject json = new JsonObject();
    json.addProperty("address", replica.address().toString());
    json.addProperty("offset", known(replica.offset()));
    json.addProperty("chosen", replica.chosen());
    json.addProperty("reason", replica.reason());
    json.addProperty("reason_text", replica.explanation());
    return json;
  }

  private static @Nullable Long known(long value) {
    return value == FailoverEntry.NEVER ? null : value;
  }
}
