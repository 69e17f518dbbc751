package dev.picket.sentinel.command;

import dev.picket.monitor.Monitor;
import dev.picket.monitor.Watch;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.link.Address;
import dev.picket.resp.server.Call;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Answers {@code GET-MASTER-ADDR-BY-NAME}. Clients mostly ask for the name that was asked for last,
 * so that name stays decoded and its answer encoded. The master itself is looked up every time.
 */
final class MasterLookup {
  private final Monitor monitor;
  private byte[] lastWord = {};
  private String lastName = "";
  private @Nullable Address lastAddress;
  private byte[] lastReply = {};

  MasterLookup(Monitor monitor) {
    this.monitor = monitor;
  }

  void answer(Call call) {
    String name = Arrays.equals(call.arg(2), lastWord) ? lastName : call.text(2);
    Watch watch = monitor.find(name);
    if (watch == null) {
      call.reply().nilArray();
      return;
    }
    Address address = watch.master().announced();
    if (!address.equals(lastAddress)) {
      lastWord = call.arg(2);
      lastName = name;
      lastAddress = address;
      lastReply = new RespWriter().array(2).bulk(address.host()).bulk(address.port()).toByteArray();
    }
    call.reply().raw(lastReply);
  }
}
