package dev.picket.resp.acl;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What access control needs to know about a command or subcommand. */
public interface Guarded {
  /** The original name in lower case, whatever it was renamed to: {@code client|kill}. */
  String fullName();

  /** Whether a rule for the category applies. One for a command reaches all its subcommands. */
  boolean fallsUnder(Category category);

  boolean hasSubcommands();

  /** The first key of a request that the rule does not allow, if there is one. */
  byte @Nullable [] firstRefusedKey(byte[][] request, KeyRule rule);

  /** The channels, or patterns of channels, that a request would use. */
  List<byte[]> channels(byte[][] request);

  boolean channelsArePatterns();

  /** Says whether a key may be used so. One that is only inspected is neither read nor written. */
  interface KeyRule {
    boolean allows(byte[] key, boolean reads, boolean writes);
  }

  /** The commands that rules can name. */
  interface Catalog {
    Optional<? extends Guarded> byFullName(String fullName);
  }
}
