package dev.picket.resp.commands;

import dev.picket.resp.server.CommandTable;

/** The commands that every server built on this module answers. */
public final class SharedCommands {
  private SharedCommands() {}

  /**
   * Adds PING, AUTH, HELLO, the four subscription commands, CLIENT, COMMAND and ACL.
   *
   * @param mode what HELLO reports as the mode, such as "sentinel"
   * @param version the Redis version that HELLO reports
   */
  public static void addTo(CommandTable table, String mode, String version) {
    new Handshake(mode, version).commands().forEach(table::add);
    Subscriptions.commands().forEach(table::add);
    table.add(ClientCommand.create());
    table.add(Introspection.create());
    table.add(AclCommand.create());
  }
}
