package dev.picket.store.replication;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Request;

/** What a client has said about itself with REPLCONF before it asks for the data. */
final class Greeting {
  private static final int MAX_HOST_BYTES = 255;

  String host;
  int port;
  boolean readsEofMark;
  boolean knowsSecondId;
  boolean snapshotOnly;
  boolean withoutKeys;

  Greeting(String clientAddress) {
    host = clientAddress.substring(0, clientAddress.lastIndexOf(':')).replaceAll("[\\[\\]]", "");
  }

  /** Takes the option that is at this index, with its value. */
  void take(Request request, int index) {
    String value = request.keyword(index + 1);
    switch (request.keyword(index)) {
      case "listening-port" -> port = (int) request.integer(index + 1);
      case "ip-address" -> host = checkedHost(request.arg(index + 1));
      case "capa" -> {
        readsEofMark |= value.equals("eof");
        knowsSecondId |= value.equals("psync2");
      }
      case "rdb-only" -> {
        long flag = request.integer(index + 1);
        if (flag != 0 && flag != 1) {
          throw new CommandException("ERR value is out of range, value must between 0 and 1");
        }
        snapshotOnly = flag == 1;
      }
      case "rdb-filter-only" -> {
        if (!value.isEmpty() && !value.equals("functions")) {
          throw new CommandException(
              "ERR Unsupported rdb-filter-only option: " + request.text(index + 1));
        }
        withoutKeys = true;
      }
      default ->
          throw new CommandException("ERR Unrecognized REPLCONF option: " + request.text(index));
    }
  }

  private static String checkedHost(byte[] host) {
    if (host.length > MAX_HOST_BYTES) {
      throw new CommandException(
          "ERR REPLCONF ip-address provided by replica instance is too long: "
              + host.length
              + " bytes");
    }
    String text = Text.of(host);
    if (!isHost(text)) {
      throw new CommandException("ERR REPLCONF ip-address is not a host name or an IP address");
    }
    return text;
  }

  /** Hosts appear in INFO, which sentinels split at line ends and commas. */
  static boolean isHost(String text) {
    return !text.isEmpty()
        && text.length() <= MAX_HOST_BYTES
        && text.chars().allMatch(c -> c > ' ' && c <= '~' && c != ',');
  }
}
