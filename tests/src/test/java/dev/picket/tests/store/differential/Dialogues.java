package dev.picket.tests.store.differential;

import static dev.picket.tests.store.differential.Twin.require;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/**
 * Checks of the commands whose replies cannot simply be compared. They ask further questions, so
 * they do not fit into a transaction. Each leaves data that follows from the seed alone.
 */
final class Dialogues {
  private static final Map<String, BiFunction<Twin, List<String>, Answer>> BY_COMMAND =
      Map.ofEntries(
          Map.entry("SCAN", (twin, command) -> scan(twin, command, 1, 1)),
          Map.entry("SSCAN", (twin, command) -> scan(twin, command, 2, 1)),
          Map.entry("HSCAN", (twin, command) -> scan(twin, command, 2, 2)),
          Map.entry("ZSCAN", (twin, command) -> scan(twin, command, 2, 2)),
          Map.entry("SRANDMEMBER", (twin, command) -> sample(twin, command, "SMEMBERS")),
          Map.entry("HRANDFIELD", (twin, command) -> sample(twin, command, "HGETALL")),
          Map.entry(
              "ZRANDMEMBER",
              (twin, command) -> sample(twin, command, "ZRANGE", "0", "-1", "WITHSCORES")),
          Map.entry("RANDOMKEY", Dialogues::randomKey),
          Map.entry("SPOP", Dialogues::pop),
          Map.entry("DUMP", (twin, command) -> sameShape(twin, command)),
          Map.entry("RESTORE", Dialogues::restore));

  private Dialogues() {}

  static boolean isNeeded(List<String> command) {
    return BY_COMMAND.containsKey(Twin.nameOf(command)) || listsAsStored(command);
  }

  /** Returns one of the replies. */
  static Answer run(Twin twin, List<String> command) {
    if (listsAsStored(command)) {
      boolean ordered = !twin.same("TYPE", command.get(1)).text().equals("set");
      return ordered ? twin.same(command) : twin.same("SMEMBERS", command.get(1));
    }
    return BY_COMMAND.get(Twin.nameOf(command)).apply(twin, command);
  }

  private static boolean listsAsStored(List<String> command) {
    return command.contains("nosort") && !command.contains("STORE");
  }

  /** Returns the reply of the server under test. */
  private static Answer sameShape(Twin twin, List<String> command) {
    twin.send(command);
    Answer actual = twin.tested.next();
    Answer expected = twin.oracle.next();
    require(actual.shape().equals(expected.shape()), command, actual, expected);
    return actual;
  }

  private static Answer scan(Twin twin, List<String> command, int cursorIndex, int width) {
    Answer actual = twin.tested.ask(command);
    Answer expected = twin.oracle.ask(command);
    if (actual.isError() || expected.isError()) {
      require(actual.equals(expected), command, actual, expected);
    } else {
      Set<List<Answer>> own = walk(twin.tested, command, cursorIndex, width, actual);
      Set<List<Answer>> theirs = walk(twin.oracle, command, cursorIndex, width, expected);
      require(own.equals(theirs), command, own, theirs);
    }
    return expected;
  }

  private static Set<List<Answer>> walk(
      Line line, List<String> command, int cursorIndex, int width, Answer first) {
    Set<List<Answer>> found = new HashSet<>();
    List<String> next = new ArrayList<>(command);
    for (Answer page = first; ; page = line.ask(next)) {
      found.addAll(Latitude.groups(page.items().get(1).items(), width));
      next.set(cursorIndex, page.items().get(0).text());
      if (next.get(cursorIndex).equals("0")) {
        return found;
      }
    }
  }

  private static Answer sample(Twin twin, List<String> command, String listing, String... options) {
    Answer actual = sameShape(twin, command);
    if (!actual.isError()) {
      List<String> all = twin.same(concat(listing, command.get(1), List.of(options))).texts();
      int width = command.size() == 4 ? 2 : 1;
      Set<List<String>> valid = new HashSet<>();
      Latitude.groups(all, listing.equals("SMEMBERS") ? 1 : 2)
          .forEach(item -> valid.add(item.subList(0, width)));
      List<List<String>> drawn = Latitude.groups(actual.texts(), width);
      require(valid.containsAll(drawn), command, actual, "some of " + valid);
      boolean mayRepeat = command.size() > 2 && command.get(2).startsWith("-");
      require(mayRepeat || Set.copyOf(drawn).size() == drawn.size(), command, actual, "no repeats");
    }
    return actual;
  }

  private static Answer randomKey(Twin twin, List<String> command) {
    Answer actual = sameShape(twin, command);
    if (actual.type().equals("$")) {
      require(twin.same("EXISTS", actual.text()).number() == 1, command, actual, "a key");
    }
    return actual;
  }

  /** Redis loses the members that the store chose. If chance had a say, both get them back. */
  private static Answer pop(Twin twin, List<String> command) {
    Answer size = twin.same("SCARD", command.size() > 1 ? command.get(1) : "absent");
    Answer actual = twin.tested.ask(command);
    if (actual.isError() || actual.texts().isEmpty()) {
      Answer expected = twin.oracle.ask(command);
      require(actual.equals(expected), command, actual, expected);
      return actual;
    }
    String key = command.get(1);
    boolean counted = command.size() == 3;
    long due = Math.min(counted ? Long.parseLong(command.get(2)) : 1, size.number());
    String type = counted ? twin.oracle.ask("SPOP", key, "0").type() : "$";
    require(
        actual.type().equals(type) && actual.texts().size() == due,
        command,
        actual,
        type + " of " + due);
    long removed = twin.oracle.ask(concat("SREM", key, actual.texts())).number();
    require(removed == due, command, actual, "different members");
    if (twin.same("SCARD", key).number() > 0) {
      twin.same(concat("SADD", key, actual.texts()));
    }
    return actual;
  }

  /** The word for the payload names a key. Each server gets the other's dump of it. */
  private static Answer restore(Twin twin, List<String> command) {
    if (command.size() < 4) {
      return twin.same(command);
    }
    Answer own = twin.tested.ask("DUMP", command.get(3));
    Answer theirs = twin.oracle.ask("DUMP", command.get(3));
    List<String> words = new ArrayList<>(command);
    words.set(3, theirs.text());
    twin.tested.send(words);
    words.set(3, own.text());
    twin.oracle.send(words);
    return twin.sameReply(command);
  }

  private static List<String> concat(String name, String key, List<String> rest) {
    return Stream.concat(Stream.of(name, key), rest.stream()).toList();
  }
}
