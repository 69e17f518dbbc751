package dev.picket.resp.acl;

import dev.picket.resp.text.Glob;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One set of permissions: commands, with the keys and channels that they may touch. */
public final class Selector {
  private static final int READ = 1;
  private static final int WRITE = 2;

  private final CommandRules commands = new CommandRules();
  private final Map<String, Integer> keys = new LinkedHashMap<>();
  private final Set<String> channels = new LinkedHashSet<>();
  private boolean allKeys;
  private boolean allChannels;

  Selector(boolean allChannels) {
    this.allChannels = allChannels;
  }

  Selector copy() {
    Selector copy = new Selector(allChannels);
    copy.commands.copyFrom(commands);
    copy.keys.putAll(keys);
    copy.channels.addAll(channels);
    copy.allKeys = allKeys;
    return copy;
  }

  void apply(String rule, Guarded.Catalog catalog) throws AclException {
    String keyword = Text.lower(rule);
    switch (keyword) {
      case "allkeys", "~*", "resetkeys" -> {
        keys.clear();
        allKeys = !keyword.equals("resetkeys");
      }
      case "allchannels", "&*", "resetchannels" -> {
        channels.clear();
        allChannels = !keyword.equals("resetchannels");
      }
      case "allcommands" -> commands.apply("+@all", catalog);
      case "nocommands" -> commands.apply("-@all", catalog);
      default -> {
        switch (rule.charAt(0)) {
          case '+', '-' -> commands.apply(rule, catalog);
          case '~', '%' -> addKeys(rule);
          case '&' -> channels.add(pattern(rule.substring(1), allChannels, "channels", "channels"));
          default -> throw AclException.syntax();
        }
      }
    }
  }

  private void addKeys(String rule) throws AclException {
    int tilde = rule.indexOf('~');
    int access = tilde == 0 ? READ | WRITE : 0;
    for (int i = 1; i < tilde; i++) {
      access |=
          switch (rule.charAt(i)) {
            case 'R', 'r' -> READ;
            case 'W', 'w' -> WRITE;
            default -> throw AclException.syntax();
          };
    }
    if (access == 0) {
      throw AclException.syntax();
    }
    String pattern = pattern(rule.substring(tilde + 1), allKeys, "keys", "patterns");
    if (keys.merge(pattern, access, (a, b) -> a | b) == (READ | WRITE) && pattern.equals("*")) {
      // This is written back as ~*, after which no other pattern would load.
      keys.clear();
      allKeys = true;
    }
  }

  private static String pattern(String pattern, boolean hasAll, String kind, String listOf)
      throws AclException {
    if (hasAll) {
      throw new AclException(
          "Adding a pattern after the * pattern (or the 'all"
              + kind
              + "' flag) is not valid and"
              + " does not have any effect. Try 'reset"
              + kind
              + "' to start with an empty list of "
              + listOf);
    }
    if (hasSpaces(pattern)) {
      throw AclException.syntax();
    }
    return pattern;
  }

  static boolean hasSpaces(String text) {
    return text.chars().anyMatch(c -> c == 0 || c == ' ' || (c >= '\t' && c <= '\r'));
  }

  boolean allowsCommand(Guarded command, byte[][] request) {
    return commands.allow(command, request);
  }

  byte @Nullable [] firstRefusedKey(Guarded command, byte[][] request) {
    return allKeys ? null : command.firstRefusedKey(request, this::allowsKey);
  }

  /** One pattern must give all the access that is needed. */
  private boolean allowsKey(byte[] key, boolean reads, boolean writes) {
    int needed = (reads ? READ : 0) | (writes ? WRITE : 0);
    for (Map.Entry<String, Integer> rule : keys.entrySet()) {
      if ((rule.getValue() & needed) == needed && Glob.matches(Text.bytes(rule.getKey()), key)) {
        return true;
      }
    }
    return false;
  }

  boolean readsAllKeys() {
    return allKeys || (keys.getOrDefault("*", 0) & READ) != 0;
  }

  boolean allowsAllChannels() {
    return allChannels;
  }

  /** A pattern that a client subscribes to must be one of the allowed patterns, to the letter. */
  boolean allowsChannel(byte[] channel, boolean isPattern) {
    return allChannels
        || channels.stream()
            .map(Text::bytes)
            .anyMatch(own -> isPattern ? Arrays.equals(own, channel) : Glob.matches(own, channel));
  }

  public List<String> commandRules() {
    return commands.describe();
  }

  public List<String> keyRules() {
    List<String> rules = new ArrayList<>(allKeys ? List.of("~*") : List.of());
    keys.forEach(
        (pattern, access) ->
            rules.add((access == READ ? "%R~" : access == WRITE ? "%W~" : "~") + pattern));
    return rules;
  }

  public List<String> channelRules() {
    return allChannels ? List.of("&*") : channels.stream().map(name -> "&" + name).toList();
  }

  List<String> describe() {
    List<String> rules = new ArrayList<>(keyRules());
    if (!allChannels) {
      rules.add("resetchannels");
    }
    rules.addAll(channelRules());
    rules.addAll(commandRules());
    return rules;
  }
}
