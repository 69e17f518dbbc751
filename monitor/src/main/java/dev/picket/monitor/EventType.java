package dev.picket.monitor;

import static dev.picket.resp.log.Level.DEBUG;
import static dev.picket.resp.log.Level.NOTICE;
import static dev.picket.resp.log.Level.VERBOSE;
import static dev.picket.resp.log.Level.WARNING;

import dev.picket.resp.log.Level;

/**
 * The events about what is seen and done. Warnings about a master go to its notification script.
 */
public enum EventType {
  MONITOR("+monitor", WARNING),
  UNMONITOR("-monitor", WARNING),
  RESET_MASTER("+reset-master", WARNING),
  SET("+set", WARNING),
  SDOWN("+sdown", WARNING),
  SDOWN_CLEARED("-sdown", WARNING),
  ODOWN("+odown", WARNING),
  ODOWN_CLEARED("-odown", WARNING),
  NEW_EPOCH("+new-epoch", WARNING),
  VOTE_FOR_LEADER("+vote-for-leader", WARNING),
  TRY_FAILOVER("+try-failover", WARNING),
  ELECTED_LEADER("+elected-leader", WARNING),
  STATE_SELECT_REPLICA("+failover-state-select-slave", WARNING),
  STATE_RECONF_REPLICAS("+failover-state-reconf-slaves", WARNING),
  FAILOVER_END("+failover-end", WARNING),
  FAILOVER_END_FOR_TIMEOUT("+failover-end-for-timeout", WARNING),
  ABORT_NOT_ELECTED("-failover-abort-not-elected", WARNING),
  ABORT_NO_GOOD_REPLICA("-failover-abort-no-good-slave", WARNING),
  ABORT_REPLICA_TIMEOUT("-failover-abort-slave-timeout", WARNING),
  SELECTED_REPLICA("+selected-slave", WARNING),
  PROMOTED_REPLICA("+promoted-slave", WARNING),
  CONFIG_UPDATE_FROM("+config-update-from", WARNING),
  SWITCH_MASTER("+switch-master", WARNING),
  TILT("+tilt", WARNING),
  TILT_CLEARED("-tilt", WARNING),
  SCRIPT_ERROR("-script-error", WARNING),
  SCRIPT_TIMEOUT("-script-timeout", WARNING),
  REPLICA("+slave", NOTICE),
  CONVERT_TO_REPLICA("+convert-to-slave", NOTICE),
  FIX_REPLICA_CONFIG("+fix-slave-config", NOTICE),
  STATE_SEND_PROMOTION("+failover-state-send-slaveof-noone", NOTICE),
  STATE_WAIT_PROMOTION("+failover-state-wait-promotion", NOTICE),
  RECONF_SENT("+slave-reconf-sent", NOTICE),
  RECONF_IN_PROGRESS("+slave-reconf-inprog", NOTICE),
  RECONF_DONE("+slave-reconf-done", NOTICE),
  RECONF_SENT_BEST_EFFORT("+slave-reconf-sent-be", NOTICE),
  RECONF_SENT_TIMEOUT("-slave-reconf-sent-timeout", NOTICE),
  REBOOT("+reboot", NOTICE),
  SENTINEL("+sentinel", NOTICE),
  SENTINEL_INVALID_ADDRESS("+sentinel-invalid-addr", NOTICE),
  SENTINEL_ADDRESS_SWITCH("+sentinel-address-switch", NOTICE),
  SENTINEL_ADDRESS_UPDATE("+sentinel-address-update", NOTICE),
  ROLE_AS_EXPECTED("+role-change", VERBOSE),
  ROLE_UNEXPECTED("-role-change", VERBOSE),
  COMMAND_LINK_LOST("-cmd-link-reconnection", DEBUG),
  PUBSUB_LINK_LOST("-pubsub-link-reconnection", DEBUG),
  SCRIPT_STARTED("+script-child", DEBUG),
  SCRIPT_ENDED("-script-child", DEBUG),

  // Picket's own. Each payload is a descriptor, then "#" and the reason in words.

  /** Master: this sentinel took an unfinished failover over. */
  FAILOVER_RESUMED("+failover-resumed", WARNING),
  /** Master: a failover or switchover was given up for a cause that stock has no event for. */
  ABORTED("-failover-abort", WARNING),
  /** Master: a switchover goes ahead without keeping the writes in flight. */
  FAILOVER_UNCOORDINATED("+failover-uncoordinated", WARNING),
  /** Replica: it was not chosen. */
  REPLICA_PASSED_OVER("+slave-passed-over", NOTICE),
  /** Replica: it could not be read, and may hold writes that the new master lacks. */
  REPLICA_UNREAD("+slave-unread", WARNING),
  /** Replica: it stays frozen, because its master has lost data that it still holds. */
  REPLICA_HELD("+slave-held", WARNING),
  /** Master: it restarted without data that its replicas hold. */
  MASTER_LOST_DATA("+master-lost-data", WARNING),
  /** Master: this sentinel is cut off with it, and has paused its writes. */
  FENCE("+fence", WARNING),
  FENCE_LIFTED("-fence", WARNING),
  /** Master: an operator has turned its automatic failover off for a time. */
  PAUSE("+pause", WARNING),
  PAUSE_ENDED("-pause", WARNING),
  /** Master: it is down, and only a pause keeps it from being replaced. */
  FAILOVER_WITHHELD("+failover-withheld", WARNING),
  /** Peer: it is gone, and no longer counts. */
  SENTINEL_FORGOTTEN("-sentinel", WARNING),
  /** The id that this sentinel has given up, because another has it too. */
  DUPLICATE_ID("+duplicate-id", WARNING),
  /** The kind of a {@link MachineFaults fault of this machine}. */
  MACHINE_FAULT("+machine-fault", WARNING),
  MACHINE_FAULT_CLEARED("-machine-fault", WARNING),
  /** Server or sentinel: it belongs to another deployment, and is left alone. */
  STRANGER("+stranger", WARNING),
  /** Replica: it has been down for so long that it is no longer listed. */
  REPLICA_FORGOTTEN("-slave", NOTICE),
  /** Replica: it is a master already, and feeds the best copy, so it is chosen as it is. */
  ADOPTED("+adopted-master", WARNING),
  /** Master: two addresses shared a config epoch, and one was issued again. */
  EPOCH_CONFLICT("+epoch-conflict", WARNING);

  private final String channel;
  private final Level level;

  EventType(String channel, Level level) {
    this.channel = channel;
    this.level = level;
  }

  public String channel() {
    return channel;
  }

  public Level level() {
    return level;
  }
}
