package dev.picket.sentinel.state;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.failover.SavedMaster;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Timings;
import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class MasterLinesTest {
  private final MasterSettings settings = new MasterSettings(2, new Timings());
  private final MasterLines lines = new MasterLines();

  @Test
  void everyChangeShowsInTheNextSave() {
    assertThat(texts(0)).contains("sentinel monitor m 127.0.0.1 1 2", "sentinel config-epoch m 0");
    settings.quorum = 3;
    assertThat(texts(0)).contains("sentinel monitor m 127.0.0.1 1 3");
    settings.authPass = "secret";
    assertThat(texts(0)).contains("sentinel auth-pass m secret");
    settings.renamedCommands.put("INFO", "X");
    assertThat(texts(0)).contains("sentinel rename-command m INFO X");
    assertThat(texts(7)).contains("sentinel config-epoch m 7");
  }

  private List<String> texts(long epoch) {
    var address = new Address("127.0.0.1", 1);
    var master = new SavedMaster("m", address, settings, epoch, 0, 0, List.of(), Map.of());
    List<Wanted> all = new ArrayList<>();
    lines.describe(List.of(master), all);
    return all.stream().map(one -> one.statement().text()).toList();
  }
}
