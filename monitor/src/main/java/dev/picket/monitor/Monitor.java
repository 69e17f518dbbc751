package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Everything that this sentinel sees, driven by one timer. On the event loop only. */
public final class Monitor {
  private static final long NOT_TILTED = -1;

  final Pace pace;
  private final Context context;
  private final AwakeClock awake;
  private final HostNames names;
  private final MachineFaults faults;
  private final Namesakes namesakes;
  private final PeerDirectory peers = new PeerDirectory(this);
  private final Map<String, Watch> watches = new LinkedHashMap<>();
  private Consumer<Address> onNamesake = address -> {};
  private Predicate<Watch> anotherActsFirst = watch -> false;
  private long currentEpoch;
  private long tiltedAt = NOT_TILTED;
  private long tiltCount;
  private long lastSwitchAt = Long.MIN_VALUE / 2;
  private boolean running;

  public Monitor(Context context, long currentEpoch) {
    this.context = context;
    this.currentEpoch = currentEpoch;
    this.pace = new Pace(context.timings());
    this.awake = new AwakeClock(context.loop());
    this.names = new HostNames(context);
    this.faults = new MachineFaults(context);
    this.namesakes = new Namesakes(context);
  }

  public void start() {
    running = true;
    awake.now();
    awake.expectReadWithin(Pace.BUSY_TICK_MILLIS);
    tick();
  }

  public void stop() {
    running = false;
    watches.values().forEach(Watch::retire);
    peers.links().forEach(peer -> peer.link().retire());
  }

  private void tick() {
    if (!running) {
      return;
    }
    resizePace();
    long period = tiltedAt == NOT_TILTED ? Pace.LONGEST_TICK_MILLIS : Pace.BUSY_TICK_MILLIS;
    for (Watch watch : watches.values()) {
      period = Math.min(period, pace.tickMillis(watch.settings(), watch::isCalm));
    }
    // Set first, so that a fault in one tick does not end all monitoring.
    if (period == Pace.LONGEST_TICK_MILLIS) {
      context.loop().onBeat(period, this::tick);
    } else {
      context.loop().after(period, this::tick);
    }
    reviewTilt();
    awake.now();
    awake.expectReadWithin(period);
    for (PeerLink peer : peers.links()) {
      peer.link().tick(period);
    }
    for (Watch watch : watches.values()) {
      watch.tick(period);
    }
  }

  private void resizePace() {
    int refusing = 0;
    int notDown = 0;
    int waiting = 0;
    long sinceLastSwitch = context.now() - lastSwitchAt;
    for (Watch watch : watches.values()) {
      Server master = watch.master();
      waiting += master.isDown() && Pace.isWaiting(master.downMillis(), sinceLastSwitch) ? 1 : 0;
      for (Server server : watch.servers()) {
        if (server.link().isRefused()) {
          refusing++;
          notDown += server.isDown() ? 0 : 1;
        }
      }
    }
    pace.setSize(watches.size(), refusing, notDown);
    pace.setMastersWaiting(waiting);
  }

  void masterSwitched() {
    lastSwitchAt = context.now();
  }

  private void reviewTilt() {
    if (awake.longestGap() > context.timings().tiltTrigger) {
      tiltedAt = context.now();
      tiltCount++;
      context.output().event(EventType.TILT, "#tilt mode entered", null);
      for (Watch watch : watches.values()) {
        watch.peers().forEach(Peer::forgetVerdict);
        watch.servers().forEach(Server::refreshInfo);
      }
    } else if (tiltedAt != NOT_TILTED
        && (tiltMillis() >= context.timings().tiltPeriod || hasProbedAfresh())) {
      tiltedAt = NOT_TILTED;
      context.output().event(EventType.TILT_CLEARED, "#tilt mode exited", null);
    }
  }

  private boolean hasProbedAfresh() {
    return watches.values().stream()
        .allMatch(
            watch ->
                watch.servers().stream().allMatch(this::isProbedAfresh)
                    && watch.peers().stream().allMatch(this::isProbedAfresh));
  }

  private boolean isProbedAfresh(Instance instance) {
    CommandLink link = instance.link();
    return link.answeredPingSentSince(tiltedAt)
        || link.isRefused()
        || instance.isSilentForDownAfter();
  }

  /** Whether this process was stalled so long that what it believes may be out of date. */
  public boolean isTilted() {
    // After a stall, replies and timers may run before the tick that declares TILT.
    return tiltedAt != NOT_TILTED || awake.longestGap() > context.timings().tiltTrigger;
  }

  /** Whether many masters have just failed together, so that bookkeeping should wait. */
  public boolean isRushed() {
    return pace.isRushed();
  }

  /** Sets what tells whether another sentinel is first in line to act on a master. */
  public void askWhoActsFirst(Predicate<Watch> another) {
    anotherActsFirst = another;
  }

  /** In a rush, only the sentinel that would act on a dead server's return looks out for it. */
  boolean isLeftToAnother(Watch watch) {
    return isRushed() && anotherActsFirst.test(watch);
  }

  /** How long TILT has lasted; -1 outside it. */
  public long tiltMillis() {
    return tiltedAt == NOT_TILTED ? -1 : context.now() - tiltedAt;
  }

  public long tiltCount() {
    return tiltCount;
  }

  /** Starts watching a master, in place of any of that name. */
  public Watch watch(
      String name,
      MasterSettings settings,
      Configuration configuration,
      List<Address> replicas,
      Map<String, Address> knownPeers,
      GroupMemory memory) {
    Watch watch = new Watch(this, name, settings, configuration.epoch());
    watch.start(configuration.master(), memory);
    Watch replaced = watches.put(name, watch);
    if (replaced != null) {
      retire(replaced);
    }
    replicas.forEach(watch.roster::add);
    watch.servers().forEach(server -> watch.leads().sow(server.address()));
    knownPeers.forEach(
        (id, address) -> {
          if (!id.equals(context.myId())) {
            peers.add(watch, id, address);
          }
        });
    currentEpoch = Math.max(currentEpoch, configuration.epoch());
    context.output().peersChanged();
    return watch;
  }

  public void unwatch(Watch watch) {
    watches.remove(watch.name());
    retire(watch);
    context.output().peersChanged();
  }

  private void retire(Watch watch) {
    watch.retire();
    List.copyOf(watch.peers()).forEach(peers::remove);
  }

  /** Takes a hello's payload, from a server's channel or straight from a peer. Junk is dropped. */
  public void onHello(String payload) {
    Hello hello = Hello.parse(payload).orElse(null);
    Watch watch = hello == null ? null : watches.get(hello.masterName());
    if (hello != null && hello.senderId().equals(context.myId())) {
      heardOwnId(hello.sender());
    } else if (hello != null && watch != null) {
      watch.admission.consider(hello, this::heed);
    }
  }

  private void heed(Hello hello) {
    names.whenKnown(hello.sender().host(), () -> meetSender(hello));
    names.whenKnown(hello.master().host(), () -> takeConfiguration(hello));
  }

  private void heardOwnId(Address sender) {
    if (namesakes.isOwn(sender)) {
      peers.evictAtOwnAddress(sender);
    } else if (namesakes.heardOne()) {
      onNamesake.accept(sender);
    }
  }

  /** Sets what runs when this sentinel should leave its id to the one at the given address. */
  public void onNamesake(Consumer<Address> listener) {
    onNamesake = listener;
  }

  /** Stops counting a peer among its master's watchers, until it says hello again. */
  public void forget(Peer peer, String reason) {
    peers.forget(peer, reason);
  }

  private void meetSender(Hello hello) {
    Watch watch = watches.get(hello.masterName());
    Peer sender = watch == null ? null : peers.meet(watch, hello.senderId(), hello.sender());
    if (sender != null) {
      sender.heardHello(hello);
    }
  }

  private void takeConfiguration(Hello hello) {
    Watch watch = watches.get(hello.masterName());
    if (watch != null) {
      if (raiseEpoch(hello.currentEpoch(), watch)) {
        context.saveSoon();
      }
      watch.adopt(
          new Configuration(hello.master(), hello.configEpoch()), watch.peer(hello.senderId()));
    }
  }

  public void onReport(Report report) {
    Watch watch = watches.get(report.masterName());
    Peer sender = watch == null ? null : watch.peer(report.senderId());
    if (sender != null) {
      names.whenKnown(report.master().host(), () -> sender.heard(report));
    }
  }

  /** Returns whether the epoch was higher than the current one. The caller sees to saving it. */
  public boolean raiseEpoch(long epoch, Watch cause) {
    if (epoch <= currentEpoch) {
      return false;
    }
    currentEpoch = epoch;
    cause.emit(EventType.NEW_EPOCH, Long.toString(epoch));
    return true;
  }

  /** Reopens the links to the peers, as new credentials require. */
  public void reconnectPeers() {
    peers.links().forEach(peer -> peer.link().reopen("credentials changed"));
  }

  /** Every other sentinel known under any master, by id, unless it has lost its address. */
  public Map<String, Address> peerAddresses() {
    Map<String, Address> addresses = new LinkedHashMap<>();
    peers.links().forEach(peer -> addresses.put(peer.id, peer.address()));
    addresses.values().removeIf(address -> address.port() == 0);
    return addresses;
  }

  public @Nullable Watch find(String name) {
    return watches.get(name);
  }

  public Collection<Watch> watches() {
    return Collections.unmodifiableCollection(watches.values());
  }

  public long currentEpoch() {
    return currentEpoch;
  }

  public Context context() {
    return context;
  }

  public AwakeClock awake() {
    return awake;
  }

  public MachineFaults faults() {
    return faults;
  }

  /** Whether the sentinel is a peer under any master, or was one lately. */
  boolean hasKnown(String id) {
    return peers.hasKnown(id);
  }

  Namesakes namesakes() {
    return namesakes;
  }

  public HostNames names() {
    return names;
  }
}
