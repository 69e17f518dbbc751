package dev.picket.resp.acl;

import java.util.List;
import java.util.Optional;

/** What access control needs to know about a command or subcommand. */
public interface Guarded {
  /** The original name in lower case, whatever it was renamed to: {@code client|kill}. */
  String fullName();

  /** Whether a rule for the category applies. One for a command reaches all its subcommands. */
  boolean fallsUnder(Category category);

  boolean hasSubcommands();

  /** The channels, or patterns of channels, that a request would use. */
  List<byte[]> channels(byte[][] request);

  boolean channelsArePatterns();

  /** The commands that rules can name. */
  interface Catalog {
    Optional<? extends Guarded> byFullName(String fullName);
  }
}
