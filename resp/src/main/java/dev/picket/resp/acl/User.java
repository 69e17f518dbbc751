package dev.picket.resp.acl;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.picket.resp.config.Words;
import dev.picket.resp.text.Text;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An ACL user. It never changes once it is in use: a change makes a new one of the same name. */
public final class User {
  public static final String DEFAULT = "default";

  /**
   * Why a request is refused.
   *
   * @param object the command's name, the key or the channel
   */
  public record Denial(Kind kind, String object) {
    /** In the order in which they are checked. */
    public enum Kind {
      COMMAND,
      KEY,
      CHANNEL;

      public String label() {
        return Text.lower(name());
      }
    }
  }

  private final String name;
  private final AclOptions options;
  private final Set<String> passwordHashes = new LinkedHashSet<>();

  /** The first is the user's own permissions; the rest were given in parentheses. */
  private final List<Selector> selectors = new ArrayList<>();

  private boolean enabled;
  private boolean anyPassword;
  private @Nullable String payloadFlag;

  User(String name, AclOptions options) {
    this.name = name;
    this.options = options;
    selectors.add(new Selector(options.allChannelsByDefault));
  }

  /** This user with more rules applied. */
  User with(List<String> rules, Guarded.Catalog catalog) throws AclException {
    User next = new User(name, options);
    next.passwordHashes.addAll(passwordHashes);
    next.selectors.clear();
    selectors.forEach(selector -> next.selectors.add(selector.copy()));
    next.enabled = enabled;
    next.anyPassword = anyPassword;
    next.payloadFlag = payloadFlag;
    for (String rule : joinSelectors(rules)) {
      try {
        next.apply(rule, catalog);
      } catch (AclException e) {
        throw new AclException("Error in ACL SETUSER modifier '" + rule + "': " + e.getMessage());
      }
    }
    return next;
  }

  /** Puts together again the selectors that were split into words. */
  private static List<String> joinSelectors(List<String> words) throws AclException {
    List<String> rules = new ArrayList<>();
    int start = 0;
    for (int i = 0; i < words.size(); i++) {
      if (!words.get(start).startsWith("(") || words.get(i).endsWith(")")) {
        rules.add(String.join(" ", words.subList(start, i + 1)));
        start = i + 1;
      }
    }
    if (start < words.size()) {
      throw new AclException(
          "Unmatched parenthesis in acl selector starting at '" + words.get(start) + "'.");
    }
    return rules;
  }

  private void apply(String rule, Guarded.Catalog catalog) throws AclException {
    String keyword = Text.lower(rule);
    switch (keyword) {
      case "" -> {}
      case "on", "off" -> enabled = keyword.equals("on");
      case "sanitize-payload", "skip-sanitize-payload" -> payloadFlag = keyword;
      case "nopass", "resetpass" -> {
        passwordHashes.clear();
        anyPassword = keyword.equals("nopass");
      }
      case "clearselectors" -> selectors.subList(1, selectors.size()).clear();
      case "reset" -> {
        for (String part : List.of("off", "resetpass", "sanitize-payload", "clearselectors")) {
          apply(part, catalog);
        }
        selectors.set(0, new Selector(options.allChannelsByDefault));
      }
      default -> {
        String rest = rule.substring(1);
        switch (rule.charAt(0)) {
          case '>' -> addPassword(hash(Text.bytes(rest)));
          case '#' -> addPassword(checkedHash(rest));
          case '<' -> removePassword(hash(Text.bytes(rest)));
          case '!' -> removePassword(checkedHash(rest));
          case '(' -> addSelector(rest.substring(0, rest.length() - 1), catalog);
          default -> selectors.get(0).apply(rule, catalog);
        }
      }
    }
  }

  private void addSelector(String rules, Guarded.Catalog catalog) throws AclException {
    Selector selector = new Selector(options.allChannelsByDefault);
    for (String rule : rules.split(" ", -1)) {
      if (!rule.isEmpty()) {
        selector.apply(rule, catalog);
      }
    }
    // Such a rule would end the selector early when it is read back from a file.
    if (selector.describe().stream().anyMatch(rule -> rule.endsWith(")"))) {
      throw AclException.syntax();
    }
    selectors.add(selector);
  }

  private void addPassword(String hash) {
    passwordHashes.add(hash);
    anyPassword = false;
  }

  private void removePassword(String hash) throws AclException {
    if (!passwordHashes.remove(hash)) {
      throw new AclException("The password you are trying to remove from the user does not exist");
    }
  }

  private static String checkedHash(String hash) throws AclException {
    if (!hash.matches("[0-9a-f]{64}")) {
      throw new AclException(
          "The password hash must be exactly 64 characters and contain only lowercase hexadecimal"
              + " characters");
    }
    return hash;
  }

  static String hash(byte[] password) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(password));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }

  /** Takes the same time however much of the hash is right. */
  boolean accepts(String passwordHash) {
    boolean matched = anyPassword;
    for (String own : passwordHashes) {
      matched |= MessageDigest.isEqual(own.getBytes(US_ASCII), passwordHash.getBytes(US_ASCII));
    }
    return matched && enabled;
  }

  /** Why the user may not make this request, unless some selector allows all of it. */
  public Optional<Denial> check(Guarded command, byte[][] request) {
    Denial furthest = null;
    for (int i = 0; i < selectors.size(); i++) {
      Denial denial = check(selectors.get(i), command, request);
      if (denial == null) {
        return Optional.empty();
      }
      if (furthest == null || denial.kind.compareTo(furthest.kind) > 0) {
        furthest = denial;
      }
    }
    return Optional.ofNullable(furthest);
  }

  private static @Nullable Denial check(Selector selector, Guarded command, byte[][] request) {
    if (!selector.allowsCommand(command, request)) {
      return new Denial(Denial.Kind.COMMAND, command.fullName());
    }
    byte[] key = selector.firstRefusedKey(command, request);
    if (key != null) {
      return new Denial(Denial.Kind.KEY, Text.of(key));
    }
    byte[] channel = firstRefusedChannel(selector, command, request);
    return channel == null ? null : new Denial(Denial.Kind.CHANNEL, Text.of(channel));
  }

  /** Whether a selector that allows the request may also read any key, as SORT's BY and GET do. */
  public boolean hasAllKeys(Guarded command, byte[][] request) {
    return selectors.stream().anyMatch(s -> s.readsAllKeys() && check(s, command, request) == null);
  }

  private static byte @Nullable [] firstRefusedChannel(
      Selector selector, Guarded command, byte[][] request) {
    if (selector.allowsAllChannels()) {
      return null;
    }
    List<byte[]> channels = command.channels(request);
    for (int i = 0; i < channels.size(); i++) {
      if (!selector.allowsChannel(channels.get(i), command.channelsArePatterns())) {
        return channels.get(i);
      }
    }
    return null;
  }

  public boolean mayListenTo(String channel, boolean isPattern) {
    return selectors.stream().anyMatch(s -> s.allowsChannel(Text.bytes(channel), isPattern));
  }

  public String name() {
    return name;
  }

  public boolean enabled() {
    return enabled;
  }

  public boolean acceptsAnyPassword() {
    return anyPassword;
  }

  public List<String> flags() {
    List<String> flags = new ArrayList<>(List.of(enabled ? "on" : "off"));
    if (anyPassword) {
      flags.add("nopass");
    }
    if (payloadFlag != null) {
      flags.add(payloadFlag);
    }
    return flags;
  }

  public List<String> passwordHashes() {
    return List.copyOf(passwordHashes);
  }

  /** The user's own permissions, then those of each selector. */
  public List<Selector> selectors() {
    return List.copyOf(selectors);
  }

  /** The line that recreates this user in an ACL file, which knows no quoting. */
  public String describe() {
    return String.join(" ", words());
  }

  /** The line that recreates this user in a config file. */
  public String configLine() {
    return String.join(
        " ",
        words().stream().map(w -> w.matches("#\\w{64}") ? w : Words.quoteIfNeeded(w)).toList());
  }

  private List<String> words() {
    List<String> words = new ArrayList<>(List.of("user", name));
    words.addAll(flags());
    passwordHashes.forEach(hash -> words.add("#" + hash));
    words.addAll(selectors.get(0).describe());
    for (Selector selector : selectors.subList(1, selectors.size())) {
      words.addAll(List.of(("(" + String.join(" ", selector.describe()) + ")").split(" ", -1)));
    }
    return words;
  }
}
