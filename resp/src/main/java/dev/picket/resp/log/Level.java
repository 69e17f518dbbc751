package dev.picket.resp.log;

/** How much a log line matters, from least to most. */
public enum Level {
  DEBUG,
  VERBOSE,
  NOTICE,
  WARNING
}
