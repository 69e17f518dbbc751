package dev.picket.sentinel.config;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Words;
import dev.picket.sentinel.config.Directive.Trait;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A directive with valid arguments in their canonical spelling.
 *
 * @param line where it was read, with secrets left out; null if it comes from memory
 */
public record Statement(
    Directive directive, List<String> args, Origin origin, @Nullable ConfigLine line, Subject key) {

  Statement(Directive directive, List<String> args, Origin origin, @Nullable ConfigLine line) {
    this(directive, args, origin, line, Subject.of(directive, args));
  }

  /** Where a statement comes from, which decides whether it can be rewritten there. */
  public enum Origin {
    MAIN_FILE,
    INCLUDED_FILE,
    /** The command line or standard input. */
    INVOCATION,
    STATE
  }

  /** What a statement is about: of those with equal keys, only one counts. */
  public static final class Subject {
    private final String directive;
    private final List<String> identity;

    /** A save looks up thousands of them, several times each. */
    private final int hash;

    private Subject(String directive, List<String> identity) {
      this.directive = directive;
      this.identity = identity;
      this.hash = 31 * directive.hashCode() + identity.hashCode();
    }

    public static Subject of(String directive, String... identity) {
      return new Subject(directive, List.of(identity));
    }

    private static Subject of(Directive directive, List<String> args) {
      int count = Math.min(args.size(), directive.identifyingArgs());
      return new Subject(directive.name(), List.copyOf(args.subList(0, count)));
    }

    public List<String> identity() {
      return identity;
    }

    @Override
    public int hashCode() {
      return hash;
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Subject subject
          && hash == subject.hash
          && directive.equals(subject.directive)
          && identity.equals(subject.identity);
    }
  }

  public static Statement of(String directive, Object... args) {
    List<String> words = new ArrayList<>(args.length);
    for (Object arg : args) {
      words.add(arg.toString());
    }
    return new Statement(Directives.get(directive), words, Origin.STATE, null);
  }

  public String name() {
    return directive.name();
  }

  public boolean is(String directiveName) {
    return name().equals(directiveName);
  }

  public boolean is(Trait trait) {
    return directive.is(trait);
  }

  public String arg(int index) {
    return args.get(index);
  }

  /** The last argument, which for most directives is the only one that varies. */
  public String value() {
    return args.get(args.size() - 1);
  }

  public long number() {
    return Long.parseLong(value());
  }

  /** The name of the master that it is about, if any. */
  public @Nullable String master() {
    return is(Trait.OF_MASTER) ? args.get(0) : null;
  }

  public boolean saysTheSameAs(@Nullable Statement other) {
    return other != null && name().equals(other.name()) && args.equals(other.args);
  }

  public Statement withArgs(List<String> others) {
    return new Statement(directive, others, origin, line);
  }

  /** Whether Redis Sentinel 7.0 would refuse it. */
  public boolean needsMarker() {
    return is(Trait.PICKET_ONLY) || (is("loglevel") && value().equals("nothing"));
  }

  /** The line that says it, without a marker. */
  public String text() {
    return args.isEmpty() ? name() : name() + " " + Words.join(args);
  }

  public ConfigException error(String message) {
    return line == null ? new ConfigException(message) : line.error(message);
  }
}
