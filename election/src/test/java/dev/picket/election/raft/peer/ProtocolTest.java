package dev.picket.election.raft.peer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.election.raft.membership.Status;
import dev.picket.election.raft.peer.Protocol.Revision;
import java.io.IOException;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

class ProtocolTest {
  private static final String WITHOUT_QUORUM =
      "0000000000000007" + "000161" + "00" + "00000000000003e8" + "0000";

  @Test
  void theQuorumFollowsTheFieldsThatOlderVersionsKnow() throws IOException {
    byte[] encoded = Protocol.encode(status(2));

    assertThat(HexFormat.of().formatHex(encoded)).isEqualTo(WITHOUT_QUORUM + "00000002");
    assertThat(Protocol.decode(encoded)).isEqualTo(status(2));
    assertThat(Protocol.decode(HexFormat.of().parseHex(WITHOUT_QUORUM))).isEqualTo(status(0));
  }

  private static Revision status(int highestQuorum) {
    return new Revision(7, new Status("a", Optional.empty(), 1000, Map.of(), highestQuorum));
  }
}
