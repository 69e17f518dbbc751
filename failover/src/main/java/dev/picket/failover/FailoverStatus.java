package dev.picket.failover;

import dev.picket.resp.link.Address;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How replies show a failover that this sentinel drives.
 *
 * @param state stock's {@code failover-state}; null unless {@code failover_in_progress} is due
 * @param forced whether an operator asked for it
 * @param replicaFlags by announced address: {@code promoted}, {@code reconf_sent}, {@code
 *     reconf_inprog} or {@code reconf_done}
 */
public record FailoverStatus(
    @Nullable String state, boolean forced, Map<Address, String> replicaFlags) {
  static final FailoverStatus IDLE = new FailoverStatus(null, false, Map.of());
}
