package dev.picket.monitor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Address;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class RestartCheckTest {
  private static final Address MASTER = Surroundings.master(0);
  private static final Address REPLICA = new Address("127.0.0.2", 1);

  private final Surroundings world = new Surroundings();

  @Test
  void aReplicaThatAnswersPingButNotInfoIsWaitedForOnlyWhileTheRestartIsRecent() {
    world.listen(MASTER, "role:master", "run_id:1", "master_replid:a");
    world.listen(REPLICA, "nothing of use");
    world.watch(0, 1_000, List.of(REPLICA), Map.of());
    world.monitor.start();
    Watch watch = world.monitor.find("m0");
    world.play(1_000);

    world.kill(MASTER);
    world.listen(MASTER, "role:master", "run_id:2", "master_replid:b");
    world.play(55_000);
    assertThat(watch.canLead()).isFalse();

    world.play(10_000);
    assertThat(watch.canLead()).isTrue();
  }
}
