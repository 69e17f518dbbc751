package dev.picket.resp.acl;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** The users of one server. It belongs to the loop. */
public final class AccessControl {
  private static final List<String> UNRESTRICTED = List.of("on", "nopass", "~*", "&*", "+@all");

  private final AclOptions options;
  private final Guarded.Catalog catalog;
  private final Optional<AclFile> file;
  private final AclLog log;
  private Map<String, User> users = new TreeMap<>();

  public AccessControl(AclOptions options, Path dir, Guarded.Catalog catalog) {
    this.options = options;
    this.catalog = catalog;
    this.file =
        options.file.isEmpty()
            ? Optional.empty()
            : Optional.of(new AclFile(dir.resolve(options.file)));
    this.log = new AclLog(options);
  }

  /** Creates the configured users, once the catalog holds every command. Reads the ACL file. */
  public void loadConfigured() throws ConfigException {
    if (file.isPresent() && !options.users.isEmpty()) {
      throw options
          .users
          .values()
          .iterator()
          .next()
          .line()
          .error("Users can be defined in the config file or in the aclfile, but not in both.");
    }
    try {
      replaceAll(file.isPresent() ? file.get().read() : List.of());
    } catch (AclException e) {
      throw new ConfigException(e.getMessage());
    }
    users.putAll(declaredIn(options));
  }

  /** The users that the {@code user} lines of a config make. Any thread may call this. */
  public Map<String, User> declaredIn(AclOptions config) throws ConfigException {
    Map<String, User> declared = new TreeMap<>();
    for (Map.Entry<String, AclOptions.UserLine> user : config.users.entrySet()) {
      try {
        declared.put(user.getKey(), blank(user.getKey()).with(user.getValue().rules(), catalog));
      } catch (AclException e) {
        throw user.getValue().line().error("Error in user declaration: " + reason(e));
      }
    }
    return declared;
  }

  /**
   * Replaces all users by those of an ACL file, or changes nothing. If the file does not define the
   * default user, {@code requirepass} protects it.
   */
  public void replaceAll(List<ConfigLine> lines) throws AclException {
    Map<String, User> loaded = new TreeMap<>();
    for (ConfigLine line : lines) {
      if (!line.isBlankOrComment()) {
        try {
          addFromFile(Arrays.asList(line.text().split("[ \t]+", -1)), loaded);
        } catch (AclException e) {
          throw new AclException(
              line.source()
                  + ":"
                  + line.number()
                  + ": "
                  + reason(e)
                  + ". WARNING: ACL errors"
                  + " detected, no change to the previously active ACL rules was performed");
        }
      }
    }
    if (!loaded.containsKey(User.DEFAULT)) {
      loaded.put(User.DEFAULT, undeclaredDefault());
    }
    users = loaded;
  }

  /** What the default user is if no line declares it. */
  public User undeclaredDefault() {
    return withRequirePass(new User(User.DEFAULT, options), UNRESTRICTED);
  }

  public String requirePass() {
    return options.requirePass;
  }

  /** Makes a changed {@code requirepass} the default user's only password. */
  public void applyRequirePass() {
    users.put(User.DEFAULT, withRequirePass(defaultUser(), List.of()));
  }

  private User withRequirePass(User user, List<String> rules) {
    String password = options.requirePass.isEmpty() ? "nopass" : ">" + options.requirePass;
    try {
      return user.with(rules, catalog).with(List.of("resetpass", password), catalog);
    } catch (AclException e) {
      throw new IllegalStateException("any text is a password", e);
    }
  }

  private void addFromFile(List<String> words, Map<String, User> loaded) throws AclException {
    if (words.size() < 2 || !words.get(0).equals("user")) {
      throw new AclException("the line should start with the user keyword and a name");
    }
    User user = blank(words.get(1)).with(words.subList(2, words.size()), catalog);
    if (loaded.put(user.name(), user) != null) {
      throw new AclException("Duplicate user '" + user.name() + "' found");
    }
  }

  /** A faulty rule may be a mistyped password, so only one that names a command is repeated. */
  private static String reason(AclException e) {
    String message = e.getMessage();
    String prefix = "Error in ACL SETUSER modifier ";
    if (!message.startsWith(prefix)) {
      return message;
    }
    boolean namesCommand = "+-".indexOf(message.charAt(prefix.length() + 1)) >= 0;
    return message.substring(namesCommand ? prefix.length() : message.lastIndexOf("': ") + 3);
  }

  private User blank(String name) throws AclException {
    if (name.isEmpty() || Selector.hasSpaces(name)) {
      throw new AclException("Usernames can't contain spaces or null characters");
    }
    return new User(name, options);
  }

  /** Creates or changes a user by all of the rules, or by none. */
  public void setUser(String name, List<String> rules) throws AclException {
    User old = users.get(name);
    users.put(name, (old == null ? blank(name) : old).with(rules, catalog));
  }

  public boolean deleteUser(String name) {
    return !name.equals(User.DEFAULT) && users.remove(name) != null;
  }

  public Optional<User> user(String name) {
    return Optional.ofNullable(users.get(name));
  }

  public User defaultUser() {
    return user(User.DEFAULT).orElseThrow();
  }

  public List<User> users() {
    return List.copyOf(users.values());
  }

  /** The {@code user} lines for a rewritten config file: none if there is an ACL file. */
  public List<String> configLines() {
    return file.isPresent() ? List.of() : users().stream().map(User::configLine).toList();
  }

  public Optional<User> authenticate(String name, byte[] password) {
    // Hashed first, so that the time taken does not tell which users exist.
    String hash = User.hash(password);
    return user(name).filter(user -> user.accepts(hash));
  }

  public Optional<AclFile> file() {
    return file;
  }

  public AclLog log() {
    return log;
  }
}
