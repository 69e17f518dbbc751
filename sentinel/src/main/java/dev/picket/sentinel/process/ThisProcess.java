package dev.picket.sentinel.process;

import dev.picket.resp.process.Supervision;
import java.nio.file.Path;

/**
 * The process, as commands see it.
 *
 * @param runId differs at every start, unlike the sentinel's id
 */
public record ThisProcess(
    String runId, Path configFile, Supervision supervision, StopRequest stop) {}
