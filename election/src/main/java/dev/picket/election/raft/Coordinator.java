package dev.picket.election.raft;

import static java.util.stream.Collectors.toUnmodifiableSet;

import dev.picket.election.GroupView;
import dev.picket.election.GroupView.Role;
import dev.picket.election.SharedLog;
import dev.picket.election.SharedLog.Outcome;
import dev.picket.election.raft.membership.Attendance;
import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Membership;
import dev.picket.election.raft.membership.Position;
import dev.picket.election.raft.membership.Status;
import dev.picket.election.raft.membership.Step;
import dev.picket.election.raft.membership.Survey;
import dev.picket.election.raft.membership.Voters;
import dev.picket.election.raft.peer.Network;
import dev.picket.election.raft.peer.Peers;
import dev.picket.election.raft.peer.Protocol.Revision;
import dev.picket.election.raft.ratis.ElectionTimeout;
import dev.picket.election.raft.ratis.RatisNode;
import dev.picket.election.raft.records.Applied;
import dev.picket.election.raft.records.Batch;
import dev.picket.election.raft.records.LocalCopy;
import dev.picket.election.raft.records.Proposals;
import dev.picket.election.raft.records.ShownVersions;
import dev.picket.election.raft.store.StateFolder;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Loop;
import dev.picket.resp.link.Reply;
import dev.picket.resp.log.Log;
import java.security.SecureRandom;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Watches this member's position, shows it to the process and the peers, and carries out what
 * {@link Membership} decides. Belongs to the event loop.
 */
final class Coordinator {
  private static final long TICK_MILLIS_MAX = 250;
  private static final long SETTLED_TICK_MILLIS_MAX = 500;

  /** A gap between refreshes that means that the process was not running. */
  private static final long STALL_MILLIS = 1500;

  private final Loop loop;
  private final Executor onLoop;
  private final Log log;
  private final long proposer = new SecureRandom().nextLong();
  private final ElectionTimeout timeout = new ElectionTimeout();
  private final Peers peers;
  private final LocalCopy copy;
  private final Leadership leadership;
  private final Chronicle chronicle;

  private final Attendance attendance = new Attendance();
  private final Patience patience = new Patience(timeout);
  private final ShownVersions shown = new ShownVersions();
  private String sentinelId;
  private @Nullable SeatHolder holder;
  private Loop.@Nullable Timer tick;
  private Optional<Position> position = Optional.empty();
  private Applied applied = Applied.NOTHING;
  private Revision revision;
  private long downAfterMillis = Long.MAX_VALUE;
  private long refreshedAtMillis;
  private boolean refreshDue;
  private boolean closing;

  Coordinator(String sentinelId, Network network, Executor onLoop, Log log) {
    this.sentinelId = sentinelId;
    this.loop = network.loop();
    this.onLoop = onLoop;
    this.log = log;
    revision =
        new Revision(proposer, new Status(sentinelId, position, downAfterMillis, Map.of(), 0));
    peers = new Peers(sentinelId, network, log, () -> status().number(), this::refreshSoon);
    copy = new LocalCopy(new Proposals(loop, proposer, this::send));
    leadership = new Leadership(loop, onLoop, log);
    chronicle = new Chronicle(log);
  }

  SharedLog sharedLog() {
    return copy;
  }

  /** Takes part under this id, in place of any former one. */
  void start(String id, StateFolder folder) {
    stopTakingPart();
    sentinelId = id;
    peers.rename(id);
    LogKeeper keeper = new LogKeeper(folder, sentinelId, proposer, timeout, log);
    holder = new SeatHolder(keeper, loop, onLoop, log, this::newTenure, this::refreshSoon);
    holder.start();
    tick();
  }

  void peersChanged(Map<String, Address> addresses) {
    peers.heardInHellos(addresses);
    refreshSoon();
  }

  void smallestDownAfter(long millis) {
    downAfterMillis = millis;
    refreshSoon();
  }

  void setLimits(int highestQuorum, long forgetAfterMillis) {
    attendance.setLimits(highestQuorum, forgetAfterMillis);
  }

  void reset() {
    peers.outdate();
    attendance.reset(loop.nowMillis());
  }

  Optional<SeatHolder> holder() {
    return Optional.ofNullable(holder);
  }

  private void stopTakingPart() {
    if (tick != null) {
      tick.cancel();
    }
    if (holder != null) {
      holder.close();
      holder = null;
    }
  }

  void close(Runnable onClosed) {
    closing = true;
    Runnable finish =
        () -> {
          stopTakingPart();
          peers.close();
          refresh();
          onClosed.run();
        };
    node()
        .ifPresentOrElse(
            node -> leadership.handOver(node, heirs(node), finish), () -> loop.after(0, finish));
  }

  /**
   * A follower that has just died is still in touch as far as Ratis knows, but its link is gone.
   */
  private List<MemberId> heirs(RatisNode node) {
    Set<String> reached = peers.reached().keySet();
    return node.followers().stream().filter(heir -> reached.contains(heir.sentinelId())).toList();
  }

  Optional<RatisNode> node() {
    return holder().flatMap(SeatHolder::node);
  }

  /** The view as of now, which the last refresh may not have caught up with. */
  GroupView liveView() {
    return viewOf(livePosition());
  }

  int failureTolerance() {
    return livePosition()
        .filter(Position::isVoter)
        .map(now -> Math.max(0, spareVoters(now)))
        .orElse(0);
  }

  /** This sentinel's status as of now. The peers are told if it has changed. */
  Revision status() {
    Status status =
        new Status(
            sentinelId,
            livePosition(),
            downAfterMillis,
            peers.reached(),
            attendance.highestQuorum());
    if (!status.equals(revision.status())) {
      revision = new Revision(revision.number() + 1, status);
      peers.nudge();
    }
    return revision;
  }

  void probedBy(String prober, String addressee, long itsRevision) {
    if (addressee.equals(sentinelId)) {
      peers.nudgedBy(prober, itsRevision);
    }
  }

  /** Appends a batch if this member leads that group, or says at once why not. */
  Optional<String> append(String group, byte[] batch, Consumer<String> onFailure) {
    Optional<RatisNode> node =
        node().filter(own -> own.seat().group().toString().equals(group) && !own.isFollower());
    if (node.isEmpty()) {
      return Optional.of("this sentinel does not lead that Raft group");
    }
    return leadership.append(node.get(), batch, onFailure)
        ? Optional.empty()
        : Optional.of("the Raft leader has too many changes waiting");
  }

  private void send(Batch batch, Consumer<String> onFailure) {
    GroupView view = copy.view();
    if (view.leader().isEmpty()) {
      onFailure.accept("there is no Raft leader");
    } else if (view.leader().get().equals(sentinelId)) {
      append(view.groupId(), batch.encode(), onFailure).ifPresent(onFailure);
    } else {
      peers.propose(
          view.leader().get(),
          view.groupId(),
          batch.encode(),
          reply -> {
            if (reply.asText() instanceof Reply.Refusal refusal) {
              onFailure.accept("the Raft leader answered: " + refusal.text());
            } else if (reply.asText() instanceof Reply.Lost lost) {
              onFailure.accept("the Raft leader did not answer: " + lost.cause());
            }
          });
    }
  }

  private Tenure newTenure() {
    applied = Applied.NOTHING;
    return new Tenure(onLoop, peers, this::applied, this::refresh);
  }

  private void applied(Applied latest) {
    applied = latest;
    refresh(latest.outcomes());
  }

  private void tick() {
    // The other rules do not depend on time alone.
    boolean waiting = position.flatMap(Position::leader).isEmpty() || attendance.isWaiting();
    long longest = waiting ? TICK_MILLIS_MAX : SETTLED_TICK_MILLIS_MAX;
    tick = loop.onBeat(Math.min(longest, timeout.heartbeatMillis()), this::tick);
    if (holder != null && !closing) {
      holder.checkHealth();
    }
    refreshDue |= waiting;
    refresh();
  }

  private void refreshSoon() {
    if (!refreshDue) {
      refreshDue = true;
      loop.after(0, this::refresh);
    }
  }

  void refresh() {
    refresh(Map.of());
  }

  private void refresh(Map<Long, Outcome> outcomes) {
    Optional<Position> before = position;
    position = livePosition();
    boolean due = refreshDue || !position.equals(before) || patience.isStretched();
    refreshDue = false;
    keepTime(before);
    if (due) {
      position.ifPresent(this::adjustTo);
      status();
    }
    show(outcomes);
    if (due && !closing) {
      position.flatMap(now -> membership(now).nextStep()).ifPresent(this::take);
    }
  }

  private Optional<Position> livePosition() {
    return node().map(node -> node.position(isCaughtUp(node) ? applied.term() : 0));
  }

  private boolean isCaughtUp(RatisNode node) {
    return shown.isCaughtUp(node.seat().group(), applied.lastVersion());
  }

  private void keepTime(Optional<Position> before) {
    long now = loop.nowMillis();
    boolean stalled = now - refreshedAtMillis > STALL_MILLIS;
    boolean moved = !position.map(Position::seat).equals(before.map(Position::seat));
    boolean led = position.flatMap(Position::leader).isPresent();
    refreshedAtMillis = now;
    if (moved || stalled) {
      patience.startOver(now);
    }
    if (led) {
      patience.led(now);
    } else if (!moved && position.filter(this::hasMajorityInTouch).isPresent()) {
      patience.electionIsOpen(now);
    }
    if (stalled) {
      attendance.stalled(now);
    }
    if (moved || stalled || !position.map(Position::voters).equals(before.map(Position::voters))) {
      peers.outdate();
    }
  }

  private boolean hasMajorityInTouch(Position now) {
    return now.isVoter() && spareVoters(now) >= 0;
  }

  private int spareVoters(Position now) {
    return now.voters().spare(new Survey(now, peers.sightings())::isInTouch);
  }

  private void adjustTo(Position now) {
    // A joiner knows no voters yet, and keeps the addresses that it had.
    if (holder != null && now.isVoter()) {
      peers.setVoters(sentinelIds(now.voters()), holder.savedAddresses());
      holder.saveAddresses(peers.addressesOfVoters());
    }
    patience.setTimeout(
        now, node(), downAfterMillis, peers.smallestDownAfterOfVoters(), loop.nowMillis());
  }

  private void show(Map<Long, Outcome> outcomes) {
    GroupView view = viewOf(position);
    boolean hasRecords = node().filter(this::isCaughtUp).isPresent();
    if (hasRecords) {
      shown.show(node().orElseThrow().seat().group(), applied.lastVersion());
    }
    chronicle.viewChanged(copy.view(), view);
    copy.update(view, hasRecords ? applied.records() : Map.of(), hasRecords ? outcomes : Map.of());
  }

  private GroupView viewOf(Optional<Position> at) {
    if (at.isEmpty()) {
      return GroupView.NONE;
    }
    Position now = at.get();
    boolean follows = node().filter(RatisNode::isFollower).isPresent();
    return new GroupView(
        now.seat().group().toString(),
        now.leads() ? Role.LEADER : follows ? Role.FOLLOWER : Role.CANDIDATE,
        now.term(),
        now.isVoter() ? sentinelIds(now.voters()) : Set.of(),
        now.leader().map(MemberId::sentinelId));
  }

  private Membership membership(Position now) {
    long millis = loop.nowMillis();
    return attendance.observe(now, patience.leaderlessMillis(millis), peers.sightings(), millis);
  }

  private void take(Step step) {
    if (holder == null) {
      return;
    }
    if (step instanceof Step.Add || step instanceof Step.Remove) {
      changeVoters(step);
    } else {
      chronicle.taking(step);
      if (step instanceof Step.Join join) {
        holder.join(join.group());
      } else {
        holder.found();
      }
      refresh();
    }
  }

  private void changeVoters(Step step) {
    if (leadership.isChangingVoters()) {
      return;
    }
    Set<MemberId> from = position.orElseThrow().voters().current();
    Set<MemberId> to = new HashSet<>(from);
    if (step instanceof Step.Add add) {
      chronicle.adding(add.member().sentinelId(), attendance.attemptToAdd(add.member()));
      to.add(add.member());
    } else if (step instanceof Step.Remove remove) {
      chronicle.taking(step);
      to.remove(remove.member());
    }
    leadership.changeVoters(node().orElseThrow(), from, to, this::refreshSoon);
  }

  private static Set<String> sentinelIds(Voters voters) {
    return voters.all().stream().map(MemberId::sentinelId).collect(toUnmodifiableSet());
  }
}
