package dev.picket.monitor;

import org.jspecify.annotations.Nullable;

/** Whether the process that answers at an address belongs to the group. */
public enum Kinship {
  /** It holds the group's history, or waits to get it from the master. */
  MEMBER(null),
  /** It cannot show the history, but is accounted for or has nothing to lose. */
  UNPROVEN(null),
  /** It cannot show the history, and the hellos on it have yet to tell whose it is. */
  UNDECIDED(null),
  OTHER_DATA("it holds keys, and none of this group's replication history"),
  OTHER_MASTER("it replicates a master outside this group"),
  OTHER_REPLICAS("it is the master of replicas outside this group"),
  OTHER_SENTINELS("the sentinels of another deployment watch it");

  private final @Nullable String whyStranger;

  Kinship(@Nullable String whyStranger) {
    this.whyStranger = whyStranger;
  }

  @Nullable String whyStranger() {
    return whyStranger;
  }

  public boolean isStranger() {
    return whyStranger != null;
  }

  public boolean mayBeReconfigured() {
    return this == MEMBER || this == UNPROVEN;
  }
}
