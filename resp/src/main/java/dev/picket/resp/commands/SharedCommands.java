package dev.picket.resp.commands;

import dev.picket.resp.server.Client;
import dev.picket.resp.server.CommandTable;
import org.jspecify.annotations.Nullable;

/** The commands that every server built on this module answers. */
public final class SharedCommands {
  /** What CLIENT UNBLOCK does. */
  public interface Unblocker {
    /** Returns false if the client is not blocked. */
    boolean unblock(Client client, boolean withError);
  }

  private SharedCommands() {}

  /**
   * Adds PING, AUTH, HELLO, the four subscription commands, CLIENT, COMMAND and ACL.
   *
   * @param mode what HELLO reports as the mode, such as "sentinel"
   * @param version the Redis version that HELLO reports
   */
  public static void addTo(CommandTable table, String mode, String version) {
    add(table, mode, version, null);
  }

  /** The same for a server that holds data, which also gets SSUBSCRIBE and SUNSUBSCRIBE. */
  public static void addForData(CommandTable table, String version, Unblocker unblocker) {
    add(table, "standalone", version, unblocker);
    Subscriptions.shardCommands().forEach(table::add);
  }

  private static void add(
      CommandTable table, String mode, String version, @Nullable Unblocker unblocker) {
    new Handshake(mode, version).commands().forEach(table::add);
    Subscriptions.commands().forEach(table::add);
    table.add(ClientCommand.create(unblocker));
    table.add(Introspection.create());
    table.add(AclCommand.create());
  }
}
