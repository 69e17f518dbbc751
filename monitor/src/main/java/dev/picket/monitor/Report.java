package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** What one Picket pushes to another about a master, so that nobody waits for a poll. */
public record Report(String senderId, String masterName, Address master, News news) {
  /** What is reported. */
  public enum News {
    DOWN,
    UP,
    /** The sender is at work on this master's failover. */
    DRIVING
  }

  /** Reads the words after {@code PICKET 1 REPORT}. */
  public static Optional<Report> parse(List<String> words) {
    if (words.size() != 5) {
      return Optional.empty();
    }
    for (News news : News.values()) {
      if (news.name().equalsIgnoreCase(words.get(4))) {
        return Hello.address(words.get(2), words.get(3))
            .map(master -> new Report(words.get(0), words.get(1), master, news));
      }
    }
    return Optional.empty();
  }

  List<String> command() {
    return List.of(
        "PICKET",
        "1",
        "REPORT",
        senderId,
        masterName,
        master.host(),
        Integer.toString(master.port()),
        news.name().toLowerCase(Locale.ROOT));
  }
}
