package dev.picket.resp.link;

import java.util.List;
import java.util.function.Consumer;

/**
 * One established outgoing connection. It never reconnects and never resends.
 *
 * <p>It belongs to the {@link Loop}: call it only there. Callbacks run there too, and never from
 * inside a call to this interface.
 */
public interface Link {
  /**
   * Sends a command. Commands sent in one turn of the loop leave in one write. Each callback runs
   * exactly once, in the order of sending, with {@link Reply.Lost} if the link closes first.
   */
  void send(List<String> command, Consumer<Reply> onReply);

  /** The IP address of this end. */
  String localIp();

  /** Closes the link once what was sent has left. The listener is not told. */
  void close();
}
