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
    Directive directive, List<String> args, Origin origin, @Nullable ConfigLine line) {

  /** Where a statement comes from, which decides whether it can be rewritten there. */
  public enum Origin {
    MAIN_FILE,
    INCLUDED_FILE,
    /** The command line or standard input. */
    INVOCATION,
    STATE
  }

  /** What a statement is about: of those with equal keys, only one counts. */
  public record Subject(String directive, List<String> identity) {
    public static Subject of(String directive, String... identity) {
      return new Subject(directive, List.of(identity));
    }
  }

  public static Statement of(String directive, Object... args) {
    List<String> words = new ArrayList<>(args.length);
    for (Object arg : args) {
      words.add(arg.toString());
    }
    return new Statement(Directives.get(directive), words, Origin.STATE, null);
  }

  public Subject key() {
    return new Subject(name(), args.subList(0, Math.min(args.size(), directive.identifyingArgs())));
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
