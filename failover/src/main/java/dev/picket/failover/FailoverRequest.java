package dev.picket.failover;

import dev.picket.resp.link.Address;
import org.jspecify.annotations.Nullable;

/** An operator's {@code SENTINEL FAILOVER}. The target is null if none was named. */
public record FailoverRequest(Mode mode, @Nullable Address target) {
  /** How much the master has to take part. */
  public enum Mode {
    /** Keep every write if the master can take part; otherwise go ahead without it. */
    PLAIN,
    /** Keep every write, or refuse. */
    COORDINATED,
    /** Go ahead without the master. */
    FORCE
  }

  /** The answer to a request. */
  public interface Answer {
    void accepted();

    /** The text is a whole error reply without its minus sign, and may quote a server. */
    void refused(String error);
  }
}
