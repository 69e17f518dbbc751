package dev.picket.sentinel.state;

import static dev.picket.sentinel.config.Directives.ABSENT_SERVER;
import static dev.picket.sentinel.config.Directives.HINT;
import static dev.picket.sentinel.config.Directives.KNOWN_HISTORY;
import static dev.picket.sentinel.config.Directives.KNOWN_MASTER;
import static dev.picket.sentinel.config.Directives.SEED;

import dev.picket.monitor.GroupMemory;
import dev.picket.resp.link.Address;
import dev.picket.sentinel.config.Statement;
import java.util.List;
import java.util.Set;

/** The way between a {@link GroupMemory} and the saved lines of its master. */
final class MemoryLines {
  private static final Set<String> DIRECTIVES =
      Set.of(KNOWN_HISTORY, KNOWN_MASTER, SEED, HINT, ABSENT_SERVER);

  private MemoryLines() {}

  static boolean isOne(Statement line) {
    return DIRECTIVES.contains(line.name());
  }

  static GroupMemory read(List<Statement> lines) {
    return new GroupMemory(
        lines.stream().filter(line -> line.is(KNOWN_HISTORY)).map(Statement::value).toList(),
        addresses(lines, KNOWN_MASTER),
        addresses(lines, SEED),
        addresses(lines, HINT),
        addresses(lines, ABSENT_SERVER));
  }

  private static List<Address> addresses(List<Statement> lines, String directive) {
    return lines.stream()
        .filter(line -> line.is(directive))
        .map(line -> new Address(line.arg(1), Integer.parseInt(line.arg(2))))
        .toList();
  }

  static void describe(String name, GroupMemory memory, List<Wanted> all) {
    memory.histories().forEach(id -> all.add(Wanted.always(Statement.of(KNOWN_HISTORY, name, id))));
    describe(KNOWN_MASTER, name, memory.formerMasters(), all);
    describe(SEED, name, memory.seeds(), all);
    describe(HINT, name, memory.hints(), all);
    describe(ABSENT_SERVER, name, memory.absent(), all);
  }

  private static void describe(
      String directive, String name, List<Address> addresses, List<Wanted> all) {
    for (Address address : addresses) {
      all.add(Wanted.always(Statement.of(directive, name, address.host(), address.port())));
    }
  }
}
