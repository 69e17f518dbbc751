package dev.picket.cli.client;

import com.google.gson.FieldNamingPolicy;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An entry of {@code SENTINEL HISTORY}. Its codes stay text, since a newer Picket may know more.
 */
public record Failover(
    String master,
    String id,
    long epoch,
    String outcome,
    String cause,
    String causeText,
    String oldMaster,
    @Nullable String newMaster,
    String driver,
    int takeovers,
    boolean withoutMajority,
    String startedAt,
    long silentMs,
    @Nullable Long chosenMs,
    @Nullable Long announcedMs,
    @Nullable Long endedMs,
    long durationMs,
    String loss,
    String lossText,
    String note,
    List<Replica> replicas) {

  private static final long INCIDENT_MILLIS = 5_000;
  private static final Gson GSON =
      new GsonBuilder()
          .setFieldNamingPolicy(FieldNamingPolicy.LOWER_CASE_WITH_UNDERSCORES)
          .create();

  /** A replica, and why it was chosen or passed over. */
  public record Replica(String address, @Nullable Long offset, boolean chosen, String reasonText) {}

  public static Failover of(JsonElement entry) {
    return GSON.fromJson(entry, Failover.class);
  }

  /** Newest first. The name may be {@code *}. */
  public static List<JsonElement> history(Session session, String name) {
    return session.json("HISTORY", name, "JSON").getAsJsonArray().asList();
  }

  public Instant start() {
    return Instant.parse(startedAt);
  }

  /** Whether this began so soon after the other that the two are one incident. */
  public boolean followsUp(Failover earlier) {
    return start().isBefore(earlier.start().plusMillis(earlier.durationMs() + INCIDENT_MILLIS));
  }

  /** Whether an operator asked for it. */
  public boolean wasRequested() {
    return List.of("switchover", "uncoordinated", "forced").contains(cause);
  }

  public boolean isUnderWay() {
    return outcome.equals("under-way");
  }

  public boolean isAborted() {
    return outcome.equals("aborted");
  }
}
