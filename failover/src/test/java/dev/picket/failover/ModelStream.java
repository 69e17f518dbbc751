package dev.picket.failover;

import java.util.List;
import java.util.function.Supplier;

/** The replication ids and the offset of one life of a {@link ModelServer}. */
final class ModelStream {
  static final String NO_ID = "0".repeat(40);

  private final Supplier<String> newId;
  private boolean hasBacklog;
  String id;
  String previousId = NO_ID;
  long offset;
  long secondOffset = -1;
  int fullSyncsServed;

  ModelStream(Supplier<String> newId) {
    this.newId = newId;
    this.id = newId.get();
  }

  /** Its id, and the one before if there is one. */
  List<String> ids() {
    return previousId.equals(NO_ID) ? List.of(id) : List.of(id, previousId);
  }

  /** Takes on what a snapshot or a full sync brought, and keeps nothing of its own. */
  void restartAt(String otherId, long otherOffset) {
    id = otherId;
    offset = otherOffset;
    previousId = NO_ID;
    secondOffset = -1;
    hasBacklog = true;
  }

  /** Goes on under another id. */
  void shiftTo(String nextId) {
    previousId = id;
    secondOffset = offset + 1;
    id = nextId;
  }

  void shift() {
    shiftTo(newId.get());
  }

  boolean canContinue(String theirId, long theirOffset) {
    return hasBacklog
        && ((theirId.equals(id) && theirOffset <= offset)
            || (theirId.equals(previousId) && theirOffset < secondOffset));
  }

  /** The first replica makes it start a backlog, under an id that has no link to the last. */
  void serveFullSync() {
    fullSyncsServed++;
    if (!hasBacklog) {
      restartAt(id + "b", offset);
    }
  }
}
