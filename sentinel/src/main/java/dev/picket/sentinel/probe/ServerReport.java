package dev.picket.sentinel.probe;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a server lets this sentinel do, and how it guards its data. The names of the components are
 * public, as the JSON of {@code SENTINEL PROBE}. Null stands for what could not be found out.
 *
 * @param error why it could not be examined at all
 * @param denied the commands that it refuses, such as {@code CLIENT PAUSE}
 * @param untested the commands that cannot be tried safely without the right to {@code MULTI}
 * @param persistent whether it keeps an append-only file or saves snapshots
 * @param needsReplicas whether {@code min-replicas-to-write} is in force
 */
public record ServerReport(
    String address,
    boolean master,
    @Nullable String error,
    List<String> denied,
    List<String> untested,
    @Nullable String version,
    @Nullable Boolean hasConfigFile,
    @Nullable Boolean persistent,
    @Nullable Boolean needsReplicas) {}
