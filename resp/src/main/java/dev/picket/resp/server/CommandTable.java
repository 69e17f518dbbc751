package dev.picket.resp.server;

import dev.picket.resp.acl.Guarded;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The commands that a server answers. */
public final class CommandTable implements Guarded.Catalog {
  private static final int QUOTED_BYTES = 128;

  private final Map<String, Command> byOriginalName = new LinkedHashMap<>();
  private final List<Command> available = new ArrayList<>();
  private final NameIndex index = new NameIndex();
  private final NameIndex originalIndex = new NameIndex();
  private boolean reusesName;

  CommandTable() {}

  public void add(Command command) {
    if (!index.add(command.fullName(), command)) {
      throw new IllegalArgumentException("duplicate command " + command.fullName());
    }
    byOriginalName.put(command.fullName(), command);
    originalIndex.add(command.fullName(), command);
    available.add(command);
  }

  /** Adds a command that ACL rules and renames may name, but that COMMAND does not list. */
  public void addUnlisted(Command command) {
    add(command);
    available.remove(command);
  }

  void rename(ServerOptions.Rename rename) throws ConfigException {
    Command command = index.remove(rename.from());
    if (command == null) {
      throw rename.line().error("No such command in rename-command");
    }
    if (rename.to().isEmpty()) {
      available.remove(command);
    } else if (!index.add(rename.to(), command)) {
      throw rename.line().error("Target command name already exists");
    }
    reusesName |= byOriginalName.containsKey(Text.lower(rename.to()));
  }

  /** The top-level commands, less those that {@code rename-command} removed. */
  public List<Command> topLevel() {
    return List.copyOf(available);
  }

  /** Every command and subcommand that can be run. */
  public List<Command> all() {
    List<Command> all = new ArrayList<>();
    for (Command command : available) {
      all.add(command);
      all.addAll(command.allSubcommands());
    }
    return all;
  }

  @Override
  public Optional<Command> byFullName(String fullName) {
    String[] parts = Text.lower(fullName).split("\\|", 2);
    return Optional.ofNullable(byOriginalName.get(parts[0]))
        .map(command -> parts.length == 1 ? command : command.subcommand(Text.bytes(parts[1])));
  }

  /** The command or subcommand that a request names. */
  public @Nullable Command find(byte[][] request) {
    return descend(index.find(request[0]), request);
  }

  /**
   * The same for a stored or replicated request, which may have been written without the renames.
   */
  public @Nullable Command findByOriginalName(byte[][] request) {
    Command command = descend(originalIndex.find(request[0]), request);
    return command == null ? find(request) : command;
  }

  /** The request, or a copy of it that {@link #findByOriginalName} will not take for another. */
  public byte[][] unambiguous(Command command, byte[][] request) {
    if (!reusesName || command.equals(findByOriginalName(request))) {
      return request;
    }
    byte[][] copy = request.clone();
    copy[0] = Text.bytes(command.fullName().split("\\|", 2)[0]);
    return copy;
  }

  private static @Nullable Command descend(@Nullable Command command, byte[][] request) {
    return command != null && command.hasSubcommands() && request.length > 1
        ? command.subcommand(request[1])
        : command;
  }

  /** The error for a request that {@link #find} knows nothing about. */
  String unknown(byte[][] request) {
    String name = Text.prefix(request[0], QUOTED_BYTES);
    if (index.find(request[0]) != null) {
      String subcommand = Text.prefix(request[1], QUOTED_BYTES);
      return "ERR unknown subcommand '" + subcommand + "'. Try " + Command.upper(name) + " HELP.";
    }
    StringBuilder text = new StringBuilder("ERR unknown command '" + name + "'");
    text.append(", with args beginning with: ");
    int room = QUOTED_BYTES;
    for (int i = 1; i < request.length && room > 0; i++) {
      text.append('\'').append(Text.prefix(request[i], room)).append("' ");
      room -= request[i].length + 3;
    }
    return text.toString();
  }
}
