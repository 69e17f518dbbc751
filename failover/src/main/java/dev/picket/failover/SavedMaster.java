package dev.picket.failover;

import dev.picket.monitor.GroupMemory;
import dev.picket.monitor.MasterSettings;
import dev.picket.resp.link.Address;
import java.util.List;
import java.util.Map;

/**
 * All that is kept about one master across a restart.
 *
 * @param peers the other sentinels' addresses by their ids
 * @param monitoredAtEpoch the current epoch when {@code SENTINEL MONITOR} added this master, else
 *     0. What the log decided up to that epoch is about an earlier master of the same name.
 */
public record SavedMaster(
    String name,
    Address address,
    MasterSettings settings,
    long configEpoch,
    long leaderEpoch,
    long monitoredAtEpoch,
    List<Address> replicas,
    Map<String, Address> peers,
    GroupMemory memory) {

  /** For a master of whose group nothing more is remembered. */
  public SavedMaster(
      String name,
      Address address,
      MasterSettings settings,
      long configEpoch,
      long leaderEpoch,
      long monitoredAtEpoch,
      List<Address> replicas,
      Map<String, Address> peers) {
    this(
        name,
        address,
        settings,
        configEpoch,
        leaderEpoch,
        monitoredAtEpoch,
        replicas,
        peers,
        GroupMemory.NONE);
  }
}
