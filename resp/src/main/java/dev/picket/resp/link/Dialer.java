package dev.picket.resp.link;

/** Opens outgoing connections, resolving names and using TLS as the process is configured. */
public interface Dialer {
  /**
   * Starts connecting. The listener hears {@code connected} or {@code closed} within the time-out,
   * on the {@link Loop} and never from inside this call.
   */
  void dial(Address address, long timeoutMillis, Listener listener);

  /** Hears what happens to one connection. */
  interface Listener {
    void connected(Link link);

    /**
     * The attempt failed or the link was lost. Runs before the callbacks of unanswered commands.
     *
     * @param refused whether the host itself answered that nothing listens on the port
     */
    void closed(String cause, boolean refused);

    /** Something arrived while no reply was due, as a pub/sub message does. */
    default void pushed(Reply message) {}
  }
}
