package dev.picket.sentinel.state;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.Directive.Trait;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.Statement;
import dev.picket.sentinel.config.Statement.Origin;
import dev.picket.sentinel.config.StatementParser;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A change to a line in a file that is not ours to write. It lapses when the operator edits that
 * line, because the edit is the newer wish.
 *
 * @param old the line as it was, with a digest in place of a secret
 * @param replacement null if the line no longer holds at all
 */
record Supersession(Statement old, @Nullable Statement replacement) {
  static Supersession of(Statement line, @Nullable Statement replacement) {
    return new Supersession(fingerprint(line), replacement);
  }

  static Supersession read(Statement statement) throws ConfigException {
    Statement old = inner(statement, 0);
    Statement replacement = inner(statement, 1);
    if (old == null || (replacement != null && !replacement.key().equals(old.key()))) {
      throw statement.error("This line is damaged: delete it.");
    }
    return new Supersession(old, replacement);
  }

  private static @Nullable Statement inner(Statement outer, int index) throws ConfigException {
    ConfigLine at = outer.line();
    String text = outer.arg(index);
    StatementParser.Parsed parsed =
        StatementParser.parse(
            at == null
                ? new ConfigLine("", 0, text)
                : new ConfigLine(at.source(), at.number(), text),
            Origin.STATE);
    return parsed == null ? null : parsed.statement();
  }

  Statement statement() {
    return Statement.of(
        Directives.SUPERSEDE, old.text(), replacement == null ? "" : replacement.text());
  }

  boolean appliesTo(@Nullable Statement line) {
    return line != null && old.saysTheSameAs(fingerprint(line));
  }

  private static Statement fingerprint(Statement line) {
    if (!line.is(Trait.SECRET)) {
      return line;
    }
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(Text.bytes(line.text()));
      List<String> args = new ArrayList<>(line.key().identity());
      args.add("sha256:" + HexFormat.of().formatHex(digest));
      return line.withArgs(args);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every JVM has SHA-256", e);
    }
  }
}
