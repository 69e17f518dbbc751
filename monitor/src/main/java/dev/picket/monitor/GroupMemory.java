package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.List;

/**
 * What a sentinel remembers of a group beyond its listed servers. Each list has the oldest first.
 *
 * @param histories the replication ids that the group's masters have had
 * @param formerMasters the addresses that have been the group's master
 * @param seeds the host names that the configuration gave
 * @param hints what {@code SENTINEL RESET} dropped, until the master has confirmed a new list
 * @param absent servers that are not listed, but are taken back if they return
 */
public record GroupMemory(
    List<String> histories,
    List<Address> formerMasters,
    List<Address> seeds,
    List<Address> hints,
    List<Address> absent) {

  public static final GroupMemory NONE =
      new GroupMemory(List.of(), List.of(), List.of(), List.of(), List.of());
}
