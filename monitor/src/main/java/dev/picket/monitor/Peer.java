package dev.picket.monitor;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import java.util.List;
import java.util.function.ObjLongConsumer;

/** Another sentinel that watches the same master, and what it says about it. */
public final class Peer extends Instance {
  /** A stock sentinel does not push its verdict, so one that disagrees is asked this often. */
  private static final long EAGER_ASK_MILLIS = 100;

  private static final String NOBODY = "*";

  final PeerLink shared;
  private final Context context;
  private long configEpoch;
  private long helloAt;
  private long helloHeardAt;
  private boolean saidDown;
  private long verdictAt;
  private long askedAt;
  private int withdrawals;
  private long drivingAt;
  private String votedLeader = "?";
  private long votedEpoch;

  Peer(Watch watch, PeerLink shared) {
    super(watch);
    this.context = watch.context();
    this.shared = shared;
    this.helloAt = context.now();
  }

  void greet() {
    // Whoever took over our master's address may have taken over this peer's too.
    if (link().isOpen() && !watch.master().kinship().isStranger()) {
      Hello hello = watch.hello(link().localIp());
      shared.send(
          List.of("PUBLISH", Hello.CHANNEL, hello.payload()),
          reply -> {
            // Stock switches before it answers. A Picket saves first, then says hello itself.
            if (isStock()) {
              configEpoch = hello.configEpoch();
            }
          });
    }
  }

  void heardHello(Hello hello) {
    configEpoch = hello.configEpoch();
    helloAt = context.now();
    helloHeardAt = helloAt;
  }

  void heard(Report report) {
    if (report.news() == Report.News.DRIVING) {
      drivingAt = context.now();
    } else if (report.news() == Report.News.UP && watch.isMaster(report.master())) {
      withdrawals++;
      heardVerdict(false, context.now());
    } else if (watch.isMaster(report.master()) && !saysDown()) {
      // A report may have been held up for any time. Only an answer to a question has a known age.
      askedAt = 0;
      watch.judge(watch.master());
    }
  }

  private void heardVerdict(boolean down, long asOf) {
    boolean repeated = down && saysDown();
    saidDown = down;
    verdictAt = asOf;
    if (!repeated) {
      watch.judge(watch.master());
    }
  }

  void forgetVerdict() {
    saidDown = false;
    askedAt = 0;
    withdrawals++;
  }

  void askVerdictIfDue() {
    long period = context.timings().askPeriod / 2;
    if (context.now() - askedAt >= (saysDown() ? period : Math.min(period, EAGER_ASK_MILLIS))) {
      askedAt = context.now();
      ask(watch.monitor().currentEpoch(), NOBODY, (leader, epoch) -> {});
    }
  }

  /** Asks for its vote. If it answers, calls back with whom it last voted for, in which epoch. */
  public void requestVote(long epoch, ObjLongConsumer<String> onAnswer) {
    ask(epoch, context.myId(), onAnswer);
  }

  private void ask(long epoch, String candidate, ObjLongConsumer<String> onAnswer) {
    Address master = watch.master().announced();
    int withdrawalsBefore = withdrawals;
    long sentAt = context.now();
    shared.send(
        List.of(
            "SENTINEL",
            "is-master-down-by-addr",
            master.host(),
            Integer.toString(master.port()),
            Long.toString(epoch),
            candidate),
        reply -> {
          if (reply instanceof Reply.Array array
              && array.items().size() == 3
              && array.items().get(0) instanceof Reply.Int down
              && array.items().get(1) instanceof Reply.Bulk leader
              && array.items().get(2) instanceof Reply.Int leaderEpoch) {
            if (!leader.text().equals(NOBODY) && HostNames.isPlausible(leader.text())) {
              votedLeader = leader.text();
              votedEpoch = leaderEpoch.value();
            }
            // A withdrawal travels on another link, and may be newer than this answer.
            if (withdrawals == withdrawalsBefore) {
              heardVerdict(down.value() == 1, sentAt);
            }
            onAnswer.accept(leader.text(), leaderEpoch.value());
          }
        });
  }

  /** Whether it is anything but a Picket that takes this sentinel's reports. */
  public boolean isStock() {
    return shared.isStock();
  }

  /** The config epoch that it was last known to have. */
  public long configEpoch() {
    return configEpoch;
  }

  public String id() {
    return shared.id;
  }

  /** Whether it said lately that the master is down. */
  public boolean saysDown() {
    return saidDown && context.now() - verdictAt <= 2 * context.timings().askPeriod;
  }

  public long helloAgeMillis() {
    return context.now() - helloAt;
  }

  public boolean saidHelloSince(long time) {
    return helloHeardAt >= time;
  }

  /** When it last said that it is driving a failover of this master; 0 if never. */
  public long drivingAt() {
    return drivingAt;
  }

  /** The id that it last voted for, or {@code ?}. */
  public String votedLeader() {
    return votedLeader;
  }

  public long votedEpoch() {
    return votedEpoch;
  }

  /** How many masters share its link. */
  public int linkUsers() {
    return shared.users.size();
  }

  @Override
  public Address address() {
    return shared.address();
  }

  @Override
  public CommandLink link() {
    return shared.link();
  }

  @Override
  public String name() {
    return id();
  }

  @Override
  public String kind() {
    return "sentinel";
  }

  @Override
  public boolean isConnected() {
    return link().isOpen();
  }
}
