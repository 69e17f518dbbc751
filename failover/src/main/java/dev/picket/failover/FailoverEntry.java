package dev.picket.failover;

import dev.picket.resp.link.Address;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One failover or switchover in a master's history. The names of the components and constants are
 * part of the log's format.
 *
 * @param id the epoch and the first driver; the same from start to end, and on every sentinel
 * @param to the replica that was chosen, even if it was then not promoted
 * @param driver the id of the sentinel that drove it last; empty if that is not known
 * @param startedAt milliseconds since 1970 on the first driver's clock
 * @param silentMillis how long the master had been silent at the start
 * @param chosenMillis like the next two, the time from the start to that step, or {@link #NEVER}
 * @param note why it was given up or cut short; otherwise empty
 */
public record FailoverEntry(
    String id,
    long epoch,
    Cause cause,
    Outcome outcome,
    Address from,
    @Nullable Address to,
    String driver,
    int takeovers,
    boolean withoutMajority,
    long startedAt,
    long silentMillis,
    long chosenMillis,
    long announcedMillis,
    long endedMillis,
    List<Replica> replicas,
    Loss loss,
    String note) {

  /** The time of a step that was not reached, and the offset of a replica that was not read. */
  public static final long NEVER = -1;

  /** What set it off. */
  public enum Cause {
    MASTER_DOWN("the master was down"),
    MASTER_LOST_DATA("the master restarted without its data"),
    SWITCHOVER("a planned switchover"),
    UNCOORDINATED("an operator asked, and the master could not take part"),
    FORCED("an operator's failover without the master"),
    EXTERNAL("a sentinel outside the log replaced the master");

    private final String explanation;

    Cause(String explanation) {
      this.explanation = explanation;
    }

    public String explanation() {
      return explanation;
    }
  }

  /** How it ended. */
  public enum Outcome {
    UNDER_WAY,
    PROMOTED,
    ABORTED
  }

  /** Which acknowledged writes the new master may lack. */
  public enum Loss {
    NONE("no write was lost"),
    UNREPLICATED("writes that had reached no replica may be lost"),
    UNREAD_REPLICA("writes may be lost, even confirmed ones: a replica could not be read"),
    REPLICA_AHEAD("writes may be lost, even confirmed ones: another replica held more"),
    UNKNOWN("it is not known whether writes were lost");

    private final String explanation;

    Loss(String explanation) {
      this.explanation = explanation;
    }

    public String explanation() {
      return explanation;
    }
  }

  /**
   * A replica as the driver found it.
   *
   * @param reason a short code for why it was chosen or passed over. It is stored with its words,
   *     so that a reason which a later release adds can still be shown.
   */
  public record Replica(
      Address address, long offset, boolean chosen, String reason, String explanation) {}

  /** From the start to the last step that was reached. */
  public long durationMillis() {
    return Math.max(Math.max(0, chosenMillis), Math.max(announcedMillis, endedMillis));
  }

  public long endedAt() {
    return startedAt + durationMillis();
  }

  public boolean writesMayBeLost() {
    return loss != Loss.NONE;
  }
}
