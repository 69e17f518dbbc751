package dev.picket.failover;

/** Why a replica was not promoted. The names are part of the log's format. */
enum Rejection {
  UNREACHABLE("it is down, or did not answer in time"),
  REFUSED("it refused to stop following the master"),
  LOADING("it is still loading its data"),
  PRIORITY_ZERO("its priority is 0"),
  NEVER_SYNCED("it has never synchronised"),
  CUT_OFF("it lost the master too long before the failure"),
  OTHER_HISTORY("it holds another replication history"),
  NOT_REQUESTED("another replica was asked for"),
  LESS_DATA("another replica holds more"),
  LOWER_PRIORITY("another replica has a better priority"),
  TIE("an equal replica came first");

  private final String explanation;

  Rejection(String explanation) {
    this.explanation = explanation;
  }

  String explanation() {
    return explanation;
  }

  /** Whether nobody knows what the replica holds. */
  boolean leavesItUnread() {
    return this == UNREACHABLE || this == REFUSED || this == LOADING;
  }
}
