package dev.picket.election.raft.membership;

import static dev.picket.election.raft.membership.Membership.FOUNDING_DELAY_MILLIS;
import static dev.picket.election.raft.membership.Membership.LEADERLESS_MILLIS;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import dev.picket.resp.link.Address;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.junit.jupiter.api.Test;

/** Sentinel "a" decides. "b2" stands for the second identity of sentinel "b". */
class MembershipTest {
  private static final UUID OLDER = new UUID(1, 0);
  private static final UUID NEWER = new UUID(2, 0);
  private static final String NO_LEADER = "";
  private static final long FOR_EVER = 86_400_000;

  private final Map<String, Sighting> peers = new HashMap<>();

  @Test
  void betweenEqualsTheNewerGroupMoves() {
    sees(at(OLDER, "b1", "b1", "b1"));
    assertThat(joined(at(NEWER, "a1", "a1", "a1"), 0)).contains(OLDER);

    sees(at(NEWER, "b1", "b1", "b1"));
    assertThat(step(at(OLDER, "a1", "a1", "a1"), 0)).isEmpty();
  }

  @Test
  void theGroupWithMostVotersWinsOverOlderOnes() {
    sees(at(OLDER, "b1", "b1", "b1"));
    sees(at(NEWER, "c1", "c1 d1", "c1"));

    assertThat(joined(at(new UUID(0, 0), "a1", "a1", "a1"), 0)).contains(NEWER);
  }

  @Test
  void nobodyMovesToALeaderThatCannotReachItOrToAGroupWithoutOne() {
    Position self = at(NEWER, "a1", "a1", "a1");
    Status blind = new Status("b", Optional.of(at(OLDER, "b1", "b1 c1", "b1")), 1000, Map.of(), 0);
    peers.put("b", new Sighting.Picket(blind));
    assertThat(step(self, 0)).isEmpty();

    sees(at(OLDER, "b1", "b1 c1", NO_LEADER));
    assertThat(step(self, 0)).isEmpty();
  }

  @Test
  void aLeaderlessFleetYieldsToAFreshGroupOnlyAfterSeveralSeconds() {
    Position self = at(OLDER, "a1", "a1 b1 c1", NO_LEADER);
    silent("b", "c");
    sees(at(NEWER, "d1", "d1", "d1"));

    assertThat(step(self, LEADERLESS_MILLIS - 1)).isEmpty();
    assertThat(joined(self, LEADERLESS_MILLIS)).contains(NEWER);
  }

  @Test
  void aMemberCutOffFromALeaderThatOthersFollowStays() {
    sees(at(OLDER, "b1", "a1 b1 c1", "c1"));
    silent("c");
    sees(at(NEWER, "d1", "d1", "d1"));

    assertThat(step(at(OLDER, "a1", "a1 b1 c1", NO_LEADER), FOR_EVER)).isEmpty();
  }

  @Test
  void silenceNeverFoundsAGroupOrRemovesAVoter() {
    silent("b", "c");

    assertThat(step(at(OLDER, "a1", "a1 b1 c1", NO_LEADER), FOR_EVER)).isEmpty();
    assertThat(step(at(OLDER, "a1", "", NO_LEADER), FOR_EVER)).isEmpty();
    assertThat(step(at(OLDER, "a1", "a1 b1 c1", "a1"), 0)).isEmpty();
  }

  @Test
  void oneVoterGoneAndOneSilentIsNoProofThatTheGroupIsOver() {
    peers.put("b", new Sighting.Stock());
    silent("c");

    assertThat(step(at(OLDER, "a1", "a1 b1 c1", NO_LEADER), FOR_EVER)).isEmpty();
  }

  @Test
  void theLastPicketAmongStockSentinelsFoundsItsOwnGroup() {
    peers.put("b", new Sighting.Stock());
    peers.put("c", new Sighting.Stock());
    Position self = at(OLDER, "a1", "a1 b1 c1", NO_LEADER);

    assertThat(step(self, FOUNDING_DELAY_MILLIS - 1)).isEmpty();
    assertThat(step(self, FOUNDING_DELAY_MILLIS)).containsInstanceOf(Step.Found.class);
  }

  @Test
  void whenOneOfTwoHasANewLogOnlyTheOtherMoves() {
    sees(at(NEWER, "b2", "b2", "b2"));
    assertThat(joined(at(OLDER, "a1", "a1 b1", "a1"), 0)).contains(NEWER);

    sees(at(OLDER, "b1", "a1 b1", "b1"));
    assertThat(step(at(NEWER, "a2", "a2", "a2"), 0)).isEmpty();
  }

  @Test
  void aChangeOfVotersNeedsAMajorityOfTheOutgoingOnesToo() {
    Voters changing = new Voters(members("a1 b1 c1"), members("a1 b1"));
    Position self = new Position(new Seat(OLDER, member("a1")), 1, changing, Optional.empty());
    peers.put("b", new Sighting.Stock());
    silent("c");

    assertThat(step(self, FOUNDING_DELAY_MILLIS)).containsInstanceOf(Step.Found.class);
  }

  @Test
  void theLeaderRemovesAFormerIdentityAndThenAddsJoinersOneAtATime() {
    sees(at(OLDER, "b1", "a1 b1 c1", "a1"));
    sees(at(OLDER, "c2", "", NO_LEADER));
    sees(at(OLDER, "d1", "", NO_LEADER));

    assertThat(step(at(OLDER, "a1", "a1 b1 c1", "a1"), 0))
        .contains(new Step.Remove(member("c1"), "it has started a new log"));
    assertThat(step(at(OLDER, "a1", "a1 b1", "a1"), 0)).contains(new Step.Add(member("c2")));
    assertThat(step(at(OLDER, "a1", "a1 b1 c2", "a1"), 0)).contains(new Step.Add(member("d1")));
    assertThat(step(at(OLDER, "a1", "a1 b1", "b1"), 0)).isEmpty();
  }

  @Test
  void theLeaderRemovesAVoterWhoseAddressHasANewOwnerButNotOneThatIsStarting() {
    Position self = at(OLDER, "a1", "a1 b1 c1", "a1");
    peers.put("c", new Sighting.Picket(new Status("c", Optional.empty(), 1000, Map.of(), 0)));
    assertThat(step(self, 0)).isEmpty();

    peers.put("c", new Sighting.Successor("z"));
    assertThat(step(self, 0)).contains(new Step.Remove(member("c1"), "z answers at its address"));
  }

  @Test
  void aRemovedMemberJoinsAgainUnlessTheLeaderThatSaysSoIsOutOfDate() {
    sees(at(OLDER, "b1", "b1 c1", "b1"));
    Position self = at(OLDER, "a1", "a1 b1 c1", NO_LEADER);

    assertThat(joined(self, 0)).contains(OLDER);
    assertThat(step(new Position(self.seat(), 2, self.voters(), self.leader()), 0)).isEmpty();
  }

  @Test
  void aRemovedMemberJoinsAgainThoughItHasStoredATermThatNobodyLeads() {
    sees(at(OLDER, "b1", "b1 c1", "b1"));
    Position self = at(OLDER, "a1", "a1 b1 c1", NO_LEADER);

    Position ahead = new Position(self.seat(), 2, self.voters(), self.leader());
    assertThat(joined(ahead, FOUNDING_DELAY_MILLIS)).contains(OLDER);
  }

  @Test
  void joinersThatCannotBeAddedTakeTurns() {
    Position self = at(OLDER, "a1", "a1", "a1");
    sees(at(OLDER, "b1", "", NO_LEADER));
    sees(at(OLDER, "c1", "", NO_LEADER));
    Attendance attendance = new Attendance();

    for (String next : List.of("b1", "c1", "b1", "c1")) {
      assertThat(attendance.observe(self, 0, peers, 0).nextStep())
          .contains(new Step.Add(member(next)));
      attendance.attemptToAdd(member(next));
    }
  }

  @Test
  void aFollowersQuorumStandsWhileItsProbeIsOut() {
    Position self = at(OLDER, "a1", "a1 b1 c1 d1", "a1");
    Status strict =
        new Status("b", Optional.of(at(OLDER, "b1", "a1 b1 c1 d1", "a1")), 1000, Map.of(), 4);
    peers.put("b", new Sighting.Picket(strict));
    sees(at(OLDER, "c1", "a1 b1 c1 d1", "a1"));
    silent("d");
    Attendance attendance = new Attendance();
    attendance.observe(self, 0, peers, 0);
    assertThat(attendance.observe(self, 0, peers, FOR_EVER).nextStep()).isEmpty();

    silent("b");

    assertThat(attendance.observe(self, 0, peers, FOR_EVER + 100).nextStep()).isEmpty();
    assertThat(attendance.observe(self, 0, peers, 2 * FOR_EVER).nextStep())
        .containsInstanceOf(Step.Remove.class);
  }

  @Test
  void aJoinerWaitsForItsLeaderAndFollowsItWhenItMoves() {
    Position self = at(NEWER, "a2", "", NO_LEADER);
    sees(at(NEWER, "b1", "b1", "b1"));
    sees(at(OLDER, "c1", "c1", "c1"));
    assertThat(step(self, FOR_EVER)).isEmpty();

    sees(at(OLDER, "b2", "", NO_LEADER));
    assertThat(joined(self, 0)).contains(OLDER);
  }

  @Test
  void joinersThatCrossedOrLostTheirLeaderFoundAGroup() {
    Position self = at(NEWER, "a2", "", NO_LEADER);
    sees(at(OLDER, "b2", "", NO_LEADER));
    assertThat(step(self, FOUNDING_DELAY_MILLIS)).containsInstanceOf(Step.Found.class);

    silent("c");
    assertThat(step(self, FOUNDING_DELAY_MILLIS)).isEmpty();
    assertThat(step(self, LEADERLESS_MILLIS)).containsInstanceOf(Step.Found.class);
  }

  private Optional<Step> step(Position self, long leaderlessMillis) {
    return new Attendance().observe(self, leaderlessMillis, peers, 0).nextStep();
  }

  private Optional<UUID> joined(Position self, long leaderlessMillis) {
    return step(self, leaderlessMillis).map(step -> ((Step.Join) step).group());
  }

  private void sees(Position peer) {
    String id = peer.seat().member().sentinelId();
    Map<String, Address> reaches = Map.of("a", new Address("127.0.0.1", 26379));
    peers.put(id, new Sighting.Picket(new Status(id, Optional.of(peer), 1000, reaches, 0)));
  }

  private void silent(String... ids) {
    Arrays.stream(ids).forEach(id -> peers.put(id, new Sighting.Nothing()));
  }

  private static Position at(UUID group, String member, String voters, String leader) {
    return new Position(
        new Seat(group, member(member)),
        1,
        new Voters(members(voters), Set.of()),
        members(leader).stream().findAny());
  }

  private static Set<MemberId> members(String names) {
    return Arrays.stream(names.split(" "))
        .filter(name -> !name.isEmpty())
        .map(MembershipTest::member)
        .collect(toSet());
  }

  private static MemberId member(String name) {
    return new MemberId(name.substring(0, 1), name.substring(1));
  }
}
