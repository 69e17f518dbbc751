package dev.picket.store.rdb;

import java.io.IOException;

/** Stored data that is damaged, or that this store cannot hold. */
public final class BadDataException extends IOException {
  private static final long serialVersionUID = 1L;

  private final boolean endedEarly;

  public BadDataException(String source, long offset, String cause) {
    this(source, offset, cause, false);
  }

  BadDataException(String source, long offset, String cause, boolean endedEarly) {
    super("Cannot load " + source + " at offset " + offset + ": " + cause);
    this.endedEarly = endedEarly;
  }

  /** Whether nothing was wrong except that more bytes should have followed. */
  public boolean endedEarly() {
    return endedEarly;
  }
}
