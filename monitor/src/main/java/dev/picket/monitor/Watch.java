package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One watched master with its replicas and the peers that watch it too. On the event loop only. */
public final class Watch {
  final Map<String, Peer> peersById = new LinkedHashMap<>();
  Roster roster;
  Admission admission;
  private final Monitor monitor;
  private final String name;
  private final MasterSettings settings;
  private final Adoption adoption;
  private Leads leads;
  private Pedigree pedigree;
  private Server master;
  private Verdict verdict;
  private @Nullable History historyAsMaster;
  private long masterSince;
  private Runnable onChange = () -> {};
  private long greetedAt;
  private boolean retired;

  @SuppressWarnings("NullAway.Init") // start() completes it: its parts need a whole Watch.
  Watch(Monitor monitor, String name, MasterSettings settings, long configEpoch) {
    this.monitor = monitor;
    this.name = name;
    this.settings = settings;
    this.adoption = new Adoption(this, configEpoch);
  }

  void start(Address address, GroupMemory memory) {
    pedigree = new Pedigree(monitor.names(), memory);
    leads = new Leads(this, memory);
    roster = new Roster(this);
    admission = new Admission(this);
    master = new Server(this, address, true);
    verdict = new Verdict(this);
    masterSince = context().now();
  }

  /** Sets what runs whenever the master may have changed state, and at every tick. */
  public void onChange(Runnable listener) {
    onChange = listener;
  }

  void tick(long tickMillis) {
    servers().forEach(server -> server.tick(tickMillis));
    leads.tick(tickMillis, admission.review());
    if (context().settings().resolveHostnames) {
      roster.mergeAliases();
    }
    if (!monitor.isTilted()) {
      roster.review();
      adoption.followReplication();
      peers().forEach(peer -> peer.markDown(peer.isSilentForDownAfter()));
    }
    if (pedigree.takeChange()) {
      context().saveSoon();
    }
    if (Pace.isDue(context().now() - greetedAt, context().timings().publishPeriod, tickMillis)) {
      greetedAt = context().now();
      peers().forEach(Peer::greet);
      servers().forEach(Server::publishHello);
      leads.servers().forEach(Server::publishHello);
    }
    judge(master);
  }

  /** Sends a hello to every peer now, and to every server at the next tick. */
  public void greet() {
    greetedAt = Long.MIN_VALUE / 2;
    peers().forEach(Peer::greet);
  }

  Hello hello(String localIp) {
    SentinelSettings own = context().settings();
    Configuration latest = latest();
    Address sender =
        new Address(own.announceIp.isEmpty() ? localIp : own.announceIp, own.announcedPort());
    monitor.namesakes().announcing(sender);
    return new Hello(
        sender,
        context().myId(),
        monitor.currentEpoch(),
        name,
        monitor.names().announced(latest.master()),
        latest.epoch());
  }

  public void report(Report.News news) {
    Report report = reportOf(news);
    peers().forEach(peer -> peer.shared.report(report));
  }

  Report reportOf(Report.News news) {
    return new Report(context().myId(), name, master.announced(), news);
  }

  /** The verdict that peers are given. */
  public boolean saysDown() {
    return master.isDown() && !monitor.isTilted();
  }

  /** Takes in new evidence about a server. */
  void judge(Server server) {
    if (retired) {
      return;
    }
    if (server.isDown() && !server.isMaster() && !monitor.isTilted()) {
      Roster.judge(server);
    }
    verdict.review();
    onChange.run();
  }

  void infoArrived(Server server, @Nullable ServerInfo before, ServerInfo info) {
    ServerInfo masterInfo = master.info();
    if (server.isMaster()) {
      verdict.restart().masterReported(before, info);
      historyAsMaster =
          info.isMaster() && server.kinship() == Kinship.MEMBER ? info.history() : historyAsMaster;
      if (before != null && before.isMaster() && !info.isMaster()) {
        replicas().forEach(Server::refreshInfo);
      }
      if (info.isMaster() && server.kinship() == Kinship.MEMBER) {
        for (ServerInfo.Follower follower : info.followers()) {
          monitor.names().whenKnown(follower.address().host(), () -> discover(follower.address()));
        }
      }
    } else if (server.isInSync()
        && masterInfo != null
        && !masterInfo.history().id().equals(info.history().id())) {
      // A master takes a new replication id when its first replica attaches.
      master.refreshInfo();
    }
    judge(server);
  }

  /** Adds a replica unless the address is known. */
  public void discover(Address address) {
    Server added = retired ? null : roster.add(address);
    if (added != null) {
      emit(EventType.REPLICA, added.descriptor());
      context().saveSoon();
    }
  }

  /**
   * Takes on a configuration if its epoch is the highest yet. Replies change, all together, once it
   * is saved, so that a restart cannot bring back a master that clients were told to leave.
   *
   * @param source the peer that it came from, if known
   */
  public void adopt(Configuration offered, @Nullable Peer source) {
    adoption.offer(offered, source);
  }

  /** Marks an epoch as this sentinel's own doing, even if a peer's hello brings it first. */
  public void announcing(long epoch) {
    adoption.announcing(epoch);
  }

  /** Puts an adopted configuration into effect. */
  void takeMaster(Address address, boolean drove, @Nullable Peer source) {
    if (isMaster(address)) {
      // It may have been away and back unseen, which would look like a restart that lost data.
      verdict.forgetRestart();
    } else {
      switchMaster(address, drove, source);
    }
    master.identity.vouchFor();
    greet();
    judge(master);
  }

  private void switchMaster(Address to, boolean drove, @Nullable Peer source) {
    Address from = master.announced();
    String updateFrom = drove || source == null ? null : source.descriptor();

    master.expectRole(false);
    if (configEpoch() > 0 && !master.kinship().isStranger()) {
      pedigree.addMaster(master.address());
    }
    master = roster.exchange(master, to);
    historyAsMaster = null;
    master.expectRole(true);
    master.link().restartSilence();
    masterSince = context().now();
    monitor.masterSwitched();
    verdict = new Verdict(this);
    peers().forEach(Peer::forgetVerdict);
    servers().forEach(Server::refreshInfoSoon);
    if (updateFrom != null) {
      emit(EventType.CONFIG_UPDATE_FROM, updateFrom);
    }
    emit(EventType.SWITCH_MASTER, name + " " + words(from) + " " + words(master.announced()));
    replicas().forEach(replica -> emit(EventType.REPLICA, replica.descriptor()));
    context().output().masterSwitched(this, drove, from, master.announced());
  }

  /** Reopens the links to the servers, as new credentials require. */
  public void reconnect() {
    servers().forEach(Server::reconnect);
    leads.servers().forEach(Server::reconnect);
  }

  void retire() {
    retired = true;
    servers().forEach(Server::retire);
    leads.servers().forEach(Server::retire);
  }

  boolean isRetired() {
    return retired;
  }

  public void emit(EventType type, String payload) {
    context().output().event(type, payload, this);
  }

  /** How events refer to this master, were it at the given address. */
  public String descriptorAt(Address address) {
    return "master " + name + " " + words(address);
  }

  static String words(Address address) {
    return address.host() + " " + address.port();
  }

  /** The word to send for a command, given in upper case, that the operator may have renamed. */
  public String word(String command) {
    return settings.renamedCommands.getOrDefault(command, command);
  }

  public Monitor monitor() {
    return monitor;
  }

  public Context context() {
    return monitor.context();
  }

  public String name() {
    return name;
  }

  public MasterSettings settings() {
    return settings;
  }

  public long pingPeriodMillis() {
    return monitor.pace.masterPingMillis(settings);
  }

  public Server master() {
    return master;
  }

  public boolean isMaster(Address address) {
    return monitor.names().same(master.address(), address);
  }

  /** When the master became the master, as far as this sentinel knows. */
  public long masterSince() {
    return masterSince;
  }

  public long configEpoch() {
    return adoption.epoch();
  }

  /** The newest configuration, which replies may not show yet. */
  public Configuration latest() {
    return adoption.latest();
  }

  public boolean isSwitching() {
    return adoption.isPending();
  }

  /** Another address that was heard of under the current config epoch. */
  public @Nullable Address rival() {
    return adoption.rival();
  }

  public List<Server> replicas() {
    return Collections.unmodifiableList(roster.replicas);
  }

  /** The master, then the replicas. */
  public List<Server> servers() {
    List<Server> all = new ArrayList<>(roster.replicas.size() + 1);
    all.add(master);
    all.addAll(roster.replicas);
    return all;
  }

  public @Nullable Server server(Address address) {
    for (Server server : servers()) {
      if (monitor.names().same(server.address(), address)) {
        return server;
      }
    }
    return null;
  }

  /** Like {@link #server}, but also finds an address that is only probed. */
  public @Nullable Server listedOrHidden(Address address) {
    Server listed = server(address);
    return listed == null ? leads.find(address) : listed;
  }

  public Leads leads() {
    return leads;
  }

  public Pedigree pedigree() {
    return pedigree;
  }

  Trail masterTrail() {
    return Trail.from(master, Server::liveInfo);
  }

  /** How long a change of role is left alone, in case a hello is about to explain it. */
  long newsMillis() {
    return Math.min(settings.downAfterMillis, context().timings().publishPeriod);
  }

  public Collection<Peer> peers() {
    return Collections.unmodifiableCollection(peersById.values());
  }

  public @Nullable Peer peer(String id) {
    return peersById.get(id);
  }

  /** More than half of all known watchers, this one included. */
  public int majority() {
    return (peersById.size() + 1) / 2 + 1;
  }

  /** The watchers that are not down, this one included. */
  public int watchersUp() {
    int up = 1;
    for (Peer peer : peers()) {
      up += peer.isDown() ? 0 : 1;
    }
    return up;
  }

  /** Whether it is ODOWN. */
  public boolean isAgreedDown() {
    return verdict.isAgreed();
  }

  public long agreedDownMillis() {
    return verdict.agreedMillis();
  }

  /** Whether the master restarted without data that a replica still holds. */
  public boolean hasLostData() {
    return verdict.restart().lostData();
  }

  /** The history that the group's data belongs to, if this sentinel has seen the master's. */
  public @Nullable History history() {
    History beforeRestart = verdict.restart().historyBefore();
    ServerInfo info = master.infoSince(masterSince);
    if (beforeRestart != null || info == null) {
      return beforeRestart;
    }
    // One that is not ours, or came up as a replica, or has copied another's data, cannot tell.
    boolean tells =
        (info.isMaster() || info.isFrozen())
            ? !master.kinship().isStranger()
            : info.linkDownSeconds() >= 0 && pedigree.includes(info.history());
    return tells ? info.history() : historyAsMaster;
  }

  /** Whether {@link #history} is older than the master's promotion. */
  public boolean historyPredatesPromotion() {
    return verdict.restart().predatesPromotion();
  }

  /**
   * Whether the master is healthy and known to be ours, so that others may be made to follow it.
   */
  public boolean canLead() {
    return isHealthy() && master.kinship() == Kinship.MEMBER;
  }

  /** Whether every server and peer answers, and has had its part for a while. */
  boolean isCalm() {
    for (Peer peer : peers()) {
      if (peer.link().silenceMillis() > 0) {
        return false;
      }
    }
    for (Server server : servers()) {
      if (server.link().silenceMillis() > 0 || !(server.isMaster() || server.isInSync())) {
        return false;
      }
    }
    return isHealthy() && context().now() - masterSince > context().timings().infoPeriod;
  }

  /** Whether the group may be about to need another master. */
  boolean isInTrouble() {
    ServerInfo info = master.info();
    return !master.isResponsive() || (info != null && !info.isMaster());
  }

  /** Whether the master answers, says that it is one, and has its data. */
  public boolean isHealthy() {
    ServerInfo info = master.infoSince(masterSince);
    return info != null
        && info.isMaster()
        && !info.loading()
        && master.isResponsive()
        && master.link().isOpen()
        && master.infoAgeMillis() < 2 * context().timings().infoPeriod
        && verdict.restart().historyBefore() == null;
  }
}
