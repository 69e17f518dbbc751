package dev.picket.election.raft.store;

import java.io.IOException;

/** Another process holds the lock on a Raft folder. */
public final class FolderInUseException extends IOException {
  private static final long serialVersionUID = 1;

  FolderInUseException(String message) {
    super(message);
  }
}
