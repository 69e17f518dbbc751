package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.Optional;

/** The message by which sentinels find each other and spread the newest configuration. */
public record Hello(
    Address sender,
    String senderId,
    long currentEpoch,
    String masterName,
    Address master,
    long configEpoch) {

  public static final String CHANNEL = "__sentinel__:hello";

  /** Epochs from outside stop here, so that counting on from them can never overflow. */
  public static final long MAX_EPOCH = Long.MAX_VALUE / 2;

  /** Empty unless the payload has stock's eight fields, each well formed. */
  public static Optional<Hello> parse(String payload) {
    String[] field = payload.split(",", 9);
    if (field.length != 8 || !HostNames.isPlausible(field[2])) {
      return Optional.empty();
    }
    Optional<Address> sender = address(field[0], field[1]);
    Optional<Address> master = address(field[5], field[6]);
    long currentEpoch = InfoParser.number(field[3], -1);
    long configEpoch = InfoParser.number(field[7], -1);
    if (sender.isEmpty()
        || master.isEmpty()
        || Math.min(currentEpoch, configEpoch) < 0
        || Math.max(currentEpoch, configEpoch) > MAX_EPOCH) {
      return Optional.empty();
    }
    return Optional.of(
        new Hello(sender.get(), field[2], currentEpoch, field[4], master.get(), configEpoch));
  }

  static Optional<Address> address(String host, String portText) {
    long port = InfoParser.number(portText, -1);
    return HostNames.isPlausible(host) && port >= 0 && port <= 65535
        ? Optional.of(new Address(host, (int) port))
        : Optional.empty();
  }

  public String payload() {
    return String.join(
        ",",
        sender.host(),
        Integer.toString(sender.port()),
        senderId,
        Long.toString(currentEpoch),
        masterName,
        master.host(),
        Integer.toString(master.port()),
        Long.toString(configEpoch));
  }
}
