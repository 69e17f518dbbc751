package dev.picket.sentinel.warmup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.monitor.EventType;
import java.util.List;
import org.junit.jupiter.api.Test;

class WarmUpTest {
  @Test
  void bothSentinelsGoThroughASwitchoverAndAFailover() {
    List<EventType> events = WarmUp.run();
    assertThat(events).filteredOn(EventType.SWITCH_MASTER::equals).hasSize(4);
    assertThat(events).filteredOn(EventType.FAILOVER_END::equals).hasSize(2);
    assertThat(events).contains(EventType.ODOWN).doesNotContain(EventType.FAILOVER_UNCOORDINATED);
  }
}
