package dev.picket.tests.cli;

import static dev.picket.tests.cli.Run.picket;
import static dev.picket.tests.fixture.Sentinel.Kind.PICKET;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import dev.picket.tests.fixture.Fleet;
import dev.picket.tests.fixture.Group;
import dev.picket.tests.fixture.Node;
import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Wait;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A sentinel that moves to another Raft group brings its pause and its history along. */
class MergingIT {
  @RegisterExtension final Fleet fleet = new Fleet();

  @Test
  void aLoneSentinelsPauseAndHistoryReachTheGroupThatItJoins() {
    Group group = fleet.group("mymaster", 1).start();
    Sentinel lone = fleet.watch(group, 2, PICKET).get(0);
    Wait.eventually(() -> picket(lone, "pause", "mymaster", "--for", "1h").exits(0));
    JsonElement entry =
        picket(lone, "switchover", "mymaster", "--yes", "--force", "--json").exits(0).json();
    lone.freeze();

    List<Sentinel> pair =
        Stream.generate(() -> fleet.sentinel(PICKET).watchAt(group.replica(0).address(), group, 2))
            .limit(2)
            .toList();
    pair.forEach(Node::launch);
    fleet.awaitLeader(pair);
    lone.resume();

    for (Sentinel other : pair) {
      Wait.eventually(
          () -> {
            assertThat(picket(other, "status").exits(4).out())
                .contains("The pause ends in", "Raft group of 3");
            assertThat(picket(other, "history", "--json").exits(0).json().getAsJsonArray())
                .containsExactly(entry);
          });
    }
  }
}
