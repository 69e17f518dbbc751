package dev.picket.resp.net;

import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Link;
import java.util.List;
import java.util.function.Consumer;

/** A {@link Link} that can also carry bytes that are not text. */
public interface BinaryLink extends Link {
  /** Like {@link #send}, and in one order with it. The arrays are copied before this returns. */
  void sendBinary(List<byte[]> command, Consumer<BinaryReply> onReply);

  /** Hears what happens to one connection, as {@code Dialer.Listener} does. */
  interface Listener {
    void connected(BinaryLink link);

    void closed(String cause, boolean refused);

    default void pushed(BinaryReply message) {}
  }
}
