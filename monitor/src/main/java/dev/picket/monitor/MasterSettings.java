package dev.picket.monitor;

import java.util.LinkedHashMap;
import java.util.Map;

/** What the operator has set for one master. Changed in place, on the event loop only. */
public final class MasterSettings {
  /** A replica that lost the master so many down-after times before the failure is not promoted. */
  public static final int CUT_OFF_FACTOR = 10;

  public int quorum;
  public long downAfterMillis;
  public long failoverTimeoutMillis;
  public int parallelSyncs = 1;
  public long rebootDownAfterMillis;

  /** Empty when unset, like the other texts. */
  public String authUser = "";

  public String authPass = "";
  public String notificationScript = "";
  public String clientReconfigScript = "";

  /** The word to send in place of a command, whose name is the key, in upper case. */
  public final Map<String, String> renamedCommands = new LinkedHashMap<>();

  public boolean downOnRefused;
  public boolean fenceWhenIsolated;
  public int minReplicasToPromote;

  public MasterSettings(int quorum, Timings timings) {
    this.quorum = quorum;
    this.downAfterMillis = timings.defaultDownAfter;
    this.failoverTimeoutMillis = timings.defaultFailoverTimeout;
  }
}
