package dev.picket.resp.server;

import dev.picket.resp.acl.Category;
import dev.picket.resp.acl.Guarded;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A command or subcommand. It is described by chained calls before the server starts. */
public final class Command implements Guarded {
  /** Runs on the loop, and writes one reply to {@link Call#reply} or calls {@link Call#defer}. */
  public interface Handler {
    void handle(Call call);
  }

  /** Which arguments the ACL must check as channels. */
  public enum Channels {
    NONE,
    FIRST,
    ALL,
    ALL_AS_PATTERNS
  }

  private final int arity;
  private final Handler handler;
  private final EnumSet<Flag> flags = EnumSet.noneOf(Flag.class);
  private final EnumSet<Category> categories = EnumSet.noneOf(Category.class);
  private final List<Command> subcommands = new ArrayList<>();
  private final NameIndex subcommandIndex = new NameIndex();
  private @Nullable Command parent;
  private String fullName;
  private Channels channels = Channels.NONE;
  private List<String> tips = List.of();
  private final List<KeySpec> keySpecs = new ArrayList<>();
  private String usage = "";
  private String summary = "";

  private Command(String name, int arity, Handler handler) {
    this.fullName = Text.lower(name);
    this.arity = arity;
    this.handler = handler;
  }

  /**
   * A command, or a subcommand for {@link #subcommands}.
   *
   * @param arity the number of words, counting the command's and the subcommand's names; -n means n
   *     or more
   */
  public static Command of(String name, int arity, Handler handler) {
    return new Command(name, arity, handler);
  }

  /** A command that is nothing but its subcommands. */
  public static Command group(String name) {
    return of(
        name,
        -2,
        call -> {
          throw CommandException.arity(call.command());
        });
  }

  /** Adds subcommands, which inherit no flags. HELP is added by itself, and lists them. */
  public Command subcommands(List<Command> added) {
    if (subcommands.isEmpty()) {
      adopt(of("help", 2, this::help).flags(Flag.LOADING, Flag.STALE).help("", "Show this list."));
    }
    added.forEach(this::adopt);
    return this;
  }

  private void adopt(Command subcommand) {
    if (!subcommandIndex.add(subcommand.fullName, subcommand)) {
      throw new IllegalArgumentException("duplicate subcommand " + subcommand.fullName);
    }
    subcommand.parent = this;
    subcommand.fullName = fullName + "|" + subcommand.fullName;
    subcommands.add(Math.max(0, subcommands.size() - 1), subcommand);
  }

  private void help(Call call) {
    call.reply().array(1 + 2 * subcommands.size());
    call.reply().status(upper(fullName) + " <subcommand> [<argument> ...], one of:");
    for (Command subcommand : subcommands) {
      String name = upper(subcommand.fullName.substring(fullName.length() + 1));
      call.reply().status((name + " " + subcommand.usage).strip());
      call.reply().status("    " + subcommand.summary);
    }
  }

  static String upper(String name) {
    return name.toUpperCase(Locale.ROOT);
  }

  public Command flags(Flag... added) {
    Collections.addAll(flags, added);
    return this;
  }

  /** Adds ACL categories beyond those that the flags imply. */
  public Command in(Category... added) {
    Collections.addAll(categories, added);
    return this;
  }

  /** Says that the first argument is a key. */
  public Command key(KeyUse use) {
    return keys(KeySpec.range(1, 1, 1, use));
  }

  public Command keys(KeySpec... added) {
    Collections.addAll(keySpecs, added);
    return this;
  }

  public List<KeySpec> keySpecs() {
    return Collections.unmodifiableList(keySpecs);
  }

  public Command checking(Channels which) {
    channels = which;
    return this;
  }

  /** Sets the hints for cluster clients that COMMAND reports. */
  public Command withTips(String... hints) {
    tips = List.of(hints);
    return this;
  }

  /** Sets what HELP and COMMAND DOCS say: the arguments, and a sentence. */
  public Command help(String arguments, String sentence) {
    usage = arguments;
    summary = sentence;
    return this;
  }

  @Override
  public String fullName() {
    return fullName;
  }

  public int arity() {
    return arity;
  }

  public boolean acceptsWordCount(int words) {
    return arity < 0 ? words >= -arity : words == arity;
  }

  public boolean has(Flag flag) {
    return flags.contains(flag);
  }

  @Override
  public boolean fallsUnder(Category category) {
    return categories().contains(category) || (parent != null && parent.fallsUnder(category));
  }

  public Set<Category> categories() {
    EnumSet<Category> all = EnumSet.copyOf(categories);
    all.add(has(Flag.FAST) ? Category.FAST : Category.SLOW);
    if (has(Flag.ADMIN)) {
      Collections.addAll(all, Category.ADMIN, Category.DANGEROUS);
    }
    if (has(Flag.WRITE)) {
      all.add(Category.WRITE);
    }
    if (has(Flag.READONLY) && !runsScript()) {
      all.add(Category.READ);
    }
    if (has(Flag.BLOCKING)) {
      all.add(Category.BLOCKING);
    }
    if (has(Flag.PUBSUB)) {
      all.add(Category.PUBSUB);
    }
    return all;
  }

  @Override
  public boolean hasSubcommands() {
    return !subcommands.isEmpty();
  }

  public List<Command> allSubcommands() {
    return Collections.unmodifiableList(subcommands);
  }

  public @Nullable Command subcommand(byte[] name) {
    return subcommandIndex.find(name);
  }

  @Override
  public byte @Nullable [] firstRefusedKey(byte[][] request, KeyRule rule) {
    List<byte[]> refused = new ArrayList<>();
    for (KeySpec spec : keySpecs) {
      spec.find(
          request,
          (key, use) -> {
            if (refused.isEmpty()
                && use != KeyUse.NOT_KEY
                && !rule.allows(key, use.reads, use.writes)) {
              refused.add(key);
            }
          });
    }
    return refused.isEmpty() ? null : refused.get(0);
  }

  @Override
  public List<byte[]> channels(byte[][] request) {
    return channels == Channels.NONE
        ? List.of()
        : Arrays.asList(request).subList(1, channels == Channels.FIRST ? 2 : request.length);
  }

  @Override
  public boolean channelsArePatterns() {
    return channels == Channels.ALL_AS_PATTERNS;
  }

  public List<String> tips() {
    return tips;
  }

  public String summary() {
    return summary;
  }

  /** Whether running it may add to what replicas are sent. */
  public boolean mayReplicate() {
    return has(Flag.WRITE) || has(Flag.MAY_REPLICATE);
  }

  public boolean runsScript() {
    return has(Flag.SKIP_MONITOR);
  }

  public Handler handler() {
    return handler;
  }
}
