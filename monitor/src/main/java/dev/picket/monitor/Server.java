package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A data server of a watched group. It keeps its links and its past when its role changes. */
public final class Server extends Instance {
  final Identity identity;

  private final Context context;
  private final Address address;
  private final boolean named;
  private final CommandLink link;
  private final HelloLinks hellos;
  private final InfoPoll poll;
  private final Redials redials;
  private boolean hidden;
  private boolean readOnThisLink;

  private @Nullable ServerInfo info;
  private @Nullable String infoText;
  private long infoAt;
  private long infoAskedAt;

  private boolean reportsMaster;
  private long roleSince;
  private long upstreamSince;
  private long rebootedAt;
  private boolean scriptKillSent;

  Server(Watch watch, Address address, boolean master) {
    super(watch);
    this.context = watch.context();
    this.address = address;
    this.named = !context.resolver().isIpAddress(address.host());
    this.link = new CommandLink(context, watch.monitor().awake(), address, new Probing());
    this.hellos = new HelloLinks(watch, this);
    this.poll = new InfoPoll(watch, this);
    this.redials = new Redials(watch, this);
    this.identity = new Identity(watch, this);
    expectRole(master);
  }

  /** One that is only probed: see {@link Leads}. */
  static Server hidden(Watch watch, Address address) {
    Server server = new Server(watch, address, false);
    server.hidden = true;
    return server;
  }

  boolean isHidden() {
    return hidden;
  }

  void reveal() {
    hidden = false;
  }

  void tick(long tickMillis) {
    link.tick(tickMillis);
    if (info != null && readOnThisLink) {
      Kinship before = kinship();
      identity.review(info);
      if (before == Kinship.UNDECIDED && kinship() == Kinship.MEMBER) {
        // Its replicas were not taken on while it might have been another's.
        refreshInfo();
      }
    }
    if (link.isOpen()) {
      hellos.tick(tickMillis);
      poll.tick();
    }
  }

  /** Asks for INFO now or, if an answer is still due, right after it. */
  public void refreshInfo() {
    poll.refresh();
  }

  /** Asks for INFO at the next tick. */
  void refreshInfoSoon() {
    poll.refreshSoon();
  }

  /** Asks for INFO unless that was done within the given time. */
  public void refreshInfoEvery(long millis) {
    poll.refreshEvery(millis);
  }

  /** Runs the task once a new INFO has been taken in, or plainly is not coming within the time. */
  public void afterFreshInfo(long patienceMillis, Runnable task) {
    poll.afterFresh(patienceMillis, task);
  }

  void learn(ServerInfo read, String text, long askedAt) {
    ServerInfo before = info;
    info = read;
    infoText = text;
    infoAt = context.now();
    infoAskedAt = askedAt;
    readOnThisLink = true;
    if (before != null && !before.runId().equals(read.runId())) {
      rebootedAt = infoAt;
      emit(EventType.REBOOT, "");
    }
    if (before == null || !Objects.equals(before.upstream(), read.upstream())) {
      upstreamSince = infoAt;
    }
    if (reportsMaster != read.isMaster()) {
      reportsMaster = read.isMaster();
      roleSince = infoAt;
      emit(
          reportsMaster == isMaster() ? EventType.ROLE_AS_EXPECTED : EventType.ROLE_UNEXPECTED,
          " new reported role is " + reportedRole());
    }
    identity.review(read);
    if (!hidden) {
      watch.infoArrived(this, before, read);
    }
  }

  void emit(EventType type, String afterDescriptor) {
    if (!hidden) {
      watch.emit(type, descriptor() + afterDescriptor);
    }
  }

  /** Whose it is, by its latest INFO. */
  public Kinship kinship() {
    return identity.kinship();
  }

  /** Whose it is, by a reading made on another link. */
  public Kinship kinshipBy(ServerInfo reading) {
    return identity.judge(reading);
  }

  /** Why it is left alone as another's server, in words; null if it is not. */
  public @Nullable String stranger() {
    return kinship().whyStranger();
  }

  /** Whether the latest INFO is about the process that answers at its address now. */
  boolean isIdentified() {
    return readOnThisLink && link.silenceMillis() <= context.timings().publishPeriod;
  }

  boolean awaitsFirstInfo() {
    return !readOnThisLink && poll.isPending();
  }

  /** The latest INFO, if it still answers. A stranger is flagged down, yet answers. */
  public @Nullable ServerInfo liveInfo() {
    return isAnswering() && !link.isRefused() ? info : null;
  }

  /** Whether it has been read, or has had the time to be. */
  boolean isSettled() {
    return info != null || link.isRefused() || !isAnswering();
  }

  /** Starts its time in a new part: what it reported before no longer counts against it. */
  void expectRole(boolean master) {
    reportsMaster = master;
    roleSince = context.now();
    upstreamSince = roleSince;
    forgetDown();
  }

  void reconnect() {
    link.reopen("credentials changed");
  }

  void retire() {
    link.retire();
    hellos.close();
  }

  void publishHello() {
    hellos.publish();
  }

  /** The commands that open a link to it. Their replies do not matter. */
  public List<List<String>> handshake(String purpose) {
    MasterSettings settings = watch.settings();
    List<List<String>> commands = new ArrayList<>();
    if (!settings.authPass.isEmpty()) {
      List<String> auth =
          new ArrayList<>(SentinelSettings.authCommand(settings.authUser, settings.authPass));
      auth.set(0, watch.word("AUTH"));
      commands.add(auth);
    }
    commands.add(List.of(watch.word("CLIENT"), "SETNAME", context.clientName(purpose)));
    return commands;
  }

  /** Whether it is the group's master, whatever it reports. */
  public boolean isMaster() {
    return equals(watch.master());
  }

  /** Whether it last said that it follows the group's master. */
  public boolean followsMaster() {
    Address upstream = info == null ? null : info.upstream();
    return upstream != null && watch.isMaster(upstream);
  }

  /** Whether the master's latest INFO names it among its replicas. */
  public boolean isListedByMaster() {
    ServerInfo master = watch.master().info();
    return master != null
        && master.followers().stream()
            .anyMatch(follower -> equals(watch.server(follower.address())));
  }

  public boolean isInSync() {
    return info != null && info.linkUp() && followsMaster();
  }

  /** The latest INFO, however old. */
  public @Nullable ServerInfo info() {
    return info;
  }

  /** The latest INFO if it was asked for at or after the given time. */
  public @Nullable ServerInfo infoSince(long time) {
    return infoAskedAt >= time ? info : null;
  }

  public @Nullable String infoText() {
    return infoText;
  }

  /** 0 before the first INFO. */
  public long infoAgeMillis() {
    return info == null ? 0 : context.now() - infoAt;
  }

  /** {@code master} or {@code slave}. */
  public String reportedRole() {
    return reportsMaster ? "master" : "slave";
  }

  public long reportedRoleAgeMillis() {
    return context.now() - roleSince;
  }

  /** How long it has followed the same address, or none. */
  public long upstreamAgeMillis() {
    return context.now() - upstreamSince;
  }

  public boolean scriptKillSent() {
    return scriptKillSent;
  }

  /** Whether it restarted and has not answered PING with a plain PONG since. */
  public boolean isRebooting() {
    return rebootedAt != 0 && !link.hasPongOnThisLink();
  }

  long rebootAgeMillis() {
    return context.now() - rebootedAt;
  }

  @Override
  public Address address() {
    return address;
  }

  @Override
  public Address announced() {
    return named ? super.announced() : address;
  }

  @Override
  public CommandLink link() {
    return link;
  }

  @Override
  public String name() {
    return isMaster() ? watch.name() : announced().toString();
  }

  @Override
  public String kind() {
    return isMaster() ? "master" : "slave";
  }

  /** Clients skip servers flagged "disconnected", so a link that is just being reopened counts. */
  @Override
  public boolean isConnected() {
    return link.isOpen()
        || (info != null
            && !link.isRefused()
            && link.silenceMillis() < 2 * redials.replicaMillis());
  }

  @Override
  public String descriptor() {
    return isMaster() ? watch.descriptorAt(announced()) : super.descriptor();
  }

  private final class Probing implements CommandLink.Owner {
    @Override
    public long downAfterMillis() {
      return watch.settings().downAfterMillis;
    }

    @Override
    public long pingPeriodMillis() {
      return isMaster() || (watch.isInTrouble() && !watch.monitor().isRushed())
          ? watch.pingPeriodMillis()
          : watch.monitor().pace.replicaPingMillis(watch.settings());
    }

    @Override
    public long shortestRetryMillis(boolean refused) {
      return redials.shortestMillis(refused, pingPeriodMillis());
    }

    @Override
    public boolean putsOffDial(long closedMillis) {
      return redials.putsOff(closedMillis);
    }

    @Override
    public void beganToRefuse() {
      watch.monitor().pace.countRefusing(isDown());
    }

    @Override
    public long longestRetryMillis() {
      return redials.longestMillis(pingPeriodMillis());
    }

    @Override
    public List<List<String>> handshake() {
      return Server.this.handshake("cmd");
    }

    @Override
    public String pingWord() {
      return watch.word("PING");
    }

    @Override
    public void opened() {
      refreshInfo();
    }

    @Override
    public void closed(String cause) {
      poll.linkClosed();
      hellos.close();
      readOnThisLink = false;
      emit(EventType.COMMAND_LINK_LOST, " #" + cause);
      // One more refusal from a server that is down changes nothing.
      if (!isDown() || !link.isRefused()) {
        watch.judge(Server.this);
      }
    }

    @Override
    public void pinged(Reply reply) {
      if (CommandLink.showsLife(reply)) {
        scriptKillSent = false;
        rebootedAt = link.hasPongOnThisLink() ? 0 : rebootedAt;
      } else if (reply instanceof Reply.Refusal error
          && error.text().startsWith("BUSY")
          && isDown()
          && !kinship().isStranger()
          && !scriptKillSent) {
        scriptKillSent = true;
        link.send(List.of(watch.word("SCRIPT"), "KILL"), ignored -> {});
      }
      watch.judge(Server.this);
    }
  }
}
