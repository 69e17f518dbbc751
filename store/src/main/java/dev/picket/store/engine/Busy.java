package dev.picket.store.engine;

import dev.picket.resp.server.CommandException;

/** A script that has run for so long that other clients are being answered in the middle of it. */
public interface Busy {
  /** The error for every command that cannot wait for it. */
  CommandException refusal();

  /** Ends it, and keeps what it has done from the AOF and the replicas. The process must exit. */
  void abandon();
}
