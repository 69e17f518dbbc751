package dev.picket.resp.acl;

import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The {@code +} and {@code -} rules of a selector, of which the last that covers a command decides.
 *
 * <p>They are kept as written and not boiled down to a set of commands, so that they mean the same
 * to a server that has other commands.
 */
final class CommandRules {
  private static final String UNKNOWN = "Unknown command or category name in ACL";

  /** The target is {@code @category}, {@code command}, or {@code command|first-argument}. */
  private record Rule(boolean allows, String target) {
    boolean covers(Guarded command) {
      String name = command.fullName();
      return target.startsWith("@")
          ? Category.parse(target.substring(1)).filter(command::fallsUnder).isPresent()
          : name.equals(target) || name.startsWith(target + "|");
    }
  }

  private final List<Rule> rules = new ArrayList<>();
  private final Map<Guarded, Boolean> verdicts = new HashMap<>();
  private boolean allowsTheRest;

  void copyFrom(CommandRules other) {
    rules.addAll(other.rules);
    allowsTheRest = other.allowsTheRest;
  }

  void apply(String rule, Guarded.Catalog catalog) throws AclException {
    boolean allows = rule.charAt(0) == '+';
    String target = Text.lower(rule.substring(1));
    if (target.equals("@all")) {
      rules.clear();
      allowsTheRest = allows;
      return;
    }
    if (target.startsWith("@")) {
      if (Category.parse(target.substring(1)).isEmpty()) {
        throw new AclException(UNKNOWN);
      }
    } else if (catalog.byFullName(target).isEmpty()) {
      checkFirstArgumentRule(allows, target, catalog);
    }
    rules.removeIf(old -> old.target.equals(target) || old.target.startsWith(target + "|"));
    rules.add(new Rule(allows, target));
  }

  private static void checkFirstArgumentRule(boolean allows, String target, Guarded.Catalog catalog)
      throws AclException {
    int bar = target.lastIndexOf('|');
    Optional<? extends Guarded> command =
        allows && bar > 0 ? catalog.byFullName(target.substring(0, bar)) : Optional.empty();
    if (command.isEmpty()) {
      throw new AclException(UNKNOWN);
    }
    if (command.get().fullName().contains("|")) {
      throw new AclException("Allowing first-arg of a subcommand is not supported");
    }
    if (bar == target.length() - 1 || Selector.hasSpaces(target)) {
      throw AclException.syntax();
    }
    if (command.get().hasSubcommands()) {
      throw new AclException(UNKNOWN);
    }
  }

  /** Only to be asked once the last rule has been applied. */
  boolean allow(Guarded command, byte[][] request) {
    if (rules.isEmpty()) {
      return allowsTheRest;
    }
    Boolean verdict = verdicts.get(command);
    if (verdict == null) {
      verdict = decide(command, "");
      verdicts.put(command, verdict);
    }
    return verdict
        || (request.length > 1
            && decide(command, command.fullName() + "|" + Text.lower(Text.of(request[1]))));
  }

  private boolean decide(Guarded command, String withFirstArgument) {
    boolean allowed = allowsTheRest;
    for (Rule rule : rules) {
      if (rule.covers(command)
          || (rule.allows && isFirstArgument(rule, command, withFirstArgument))) {
        allowed = rule.allows;
      }
    }
    return allowed;
  }

  private static boolean isFirstArgument(Rule rule, Guarded command, String withFirstArgument) {
    return !command.hasSubcommands() && rule.target.equals(withFirstArgument);
  }

  List<String> describe() {
    List<String> words = new ArrayList<>(List.of(allowsTheRest ? "+@all" : "-@all"));
    rules.forEach(rule -> words.add((rule.allows ? "+" : "-") + rule.target));
    return words;
  }
}
