package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What makes a server one of a group, whatever its address: the replication ids that the group's
 * masters have had. A restart from an append-only file loses the id, so their addresses count too.
 */
public final class Pedigree {
  private static final int MAX_HISTORIES = 16;
  private static final int MAX_FORMER_MASTERS = 16;
  private static final String NO_ID = "none";

  private final HostNames names;
  final Recent<String> histories;
  final Recent<Address> formerMasters;
  private boolean changed;
  private long promotionEpoch;
  private @Nullable History historyAtPromotion;

  Pedigree(HostNames names, GroupMemory memory) {
    this.names = names;
    this.histories = new Recent<>(MAX_HISTORIES, memory.histories());
    this.formerMasters = new Recent<>(MAX_FORMER_MASTERS, memory.formerMasters());
  }

  /** Whether nothing is known yet by which a server could be told from a stranger. */
  public boolean isBlank() {
    return histories.isEmpty();
  }

  /** A server too old to have a replication id cannot be told apart, and so passes. */
  public boolean includes(History history) {
    return history.id().isEmpty()
        || histories.contains(history.id())
        || histories.contains(history.previousId());
  }

  /** Whether the first is known, and was so before the second. */
  public boolean knewBefore(History first, History second) {
    List<String> ids = histories.list();
    int index = ids.indexOf(first.id());
    return index >= 0 && !ids.subList(0, index + 1).contains(second.id());
  }

  void add(History history) {
    if (!histories.contains(history.id())) {
      addId(history.previousId());
      addId(history.id().isEmpty() ? NO_ID : history.id());
    }
  }

  /** Leaves out the history that it came from. */
  void addWithoutPast(History history) {
    addId(history.id());
  }

  void addOnlyPast(History history) {
    addId(history.previousId());
  }

  private void addId(String id) {
    changed |= HostNames.isPlausible(id) && histories.add(id);
  }

  public boolean wasMaster(Address address) {
    return formerMasters.anyMatch(former -> names.same(former, address));
  }

  /** Notes a server that is, was or is about to be made a master of this group. */
  public void addMaster(Address address) {
    changed |= formerMasters.add(address);
  }

  /** The address has passed to someone else, or may have. */
  void dropMaster(Address address) {
    changed |= formerMasters.removeIf(former -> names.same(former, address));
  }

  /** Notes what a failover's driver read from the server that it had just promoted. */
  public void promoted(long epoch, History history) {
    promotionEpoch = epoch;
    historyAtPromotion = history;
  }

  /** Whether the master of this epoch is known to have begun with another replication id. */
  boolean beganOtherwise(long epoch, History now) {
    return historyAtPromotion != null
        && epoch == promotionEpoch
        && !historyAtPromotion.id().equals(now.id());
  }

  /** Whether anything has changed since the last call. */
  boolean takeChange() {
    boolean was = changed;
    changed = false;
    return was;
  }
}
