package dev.picket.sentinel;

import dev.picket.election.raft.RaftMember;
import dev.picket.failover.CrashPoint;
import dev.picket.failover.SavedMaster;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Context;
import dev.picket.monitor.EventType;
import dev.picket.monitor.Output;
import dev.picket.monitor.Timings;
import dev.picket.monitor.Watch;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.FileErrors;
import dev.picket.resp.link.Address;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.ProcessLog;
import dev.picket.resp.net.SystemResolver;
import dev.picket.resp.net.VertxDialer;
import dev.picket.resp.net.VertxLoop;
import dev.picket.resp.process.Faults;
import dev.picket.resp.process.Supervision;
import dev.picket.resp.server.Server;
import dev.picket.sentinel.command.SentinelCommands;
import dev.picket.sentinel.command.Services;
import dev.picket.sentinel.config.Settings;
import dev.picket.sentinel.process.Checkup;
import dev.picket.sentinel.process.Identity;
import dev.picket.sentinel.process.StopRequest;
import dev.picket.sentinel.process.ThisProcess;
import dev.picket.sentinel.state.LiveSettings;
import dev.picket.sentinel.state.MasterLines;
import dev.picket.sentinel.state.SavedState;
import dev.picket.sentinel.state.Saver;
import dev.picket.sentinel.state.Store;
import dev.picket.sentinel.state.Wanted;
import dev.picket.sentinel.warmup.DryCommits;
import java.io.IOException;
import java.nio.file.Files;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Joins a sentinel's parts. The main thread builds, starts and stops it; in between, everything
 * belongs to the event loop.
 */
final class Sentinel {
  private static final int SIMULATED_FAILURE_EXIT_CODE = 99;
  private static final long UPKEEP_MILLIS = 1_000;
  private static final long STOP_PATIENCE_MILLIS = 800;

  /** Long enough for the save that a failover waits for to come first, and make this one moot. */
  private static final long UNHURRIED_SAVE_MILLIS = 100;

  private final Store store;
  private final ProcessLog log;
  private final SavedState loaded;
  private final VertxLoop loop;
  private final Server server;
  private final Announcer announcer;
  private final Saver saver;
  private final RaftMember raft;
  private final DryCommits dryCommits;
  private final Supervisor supervisor;
  private final Identity identity;
  private final Checkup checkup;
  private final Outlook outlook;
  private final Services services;
  private final LiveSettings liveSettings;
  private final MasterLines masterLines = new MasterLines();
  private final Set<CrashPoint> crashPoints = EnumSet.noneOf(CrashPoint.class);

  /** Takes no port but the one for HTTP, and changes no file. */
  Sentinel(Store store, ProcessLog log, Supervision supervision, StopRequest stop)
      throws ConfigException, IOException {
    this.store = store;
    this.log = log;
    Settings settings = store.settings();
    SecureRandom entropy = new SecureRandom();
    loaded = SavedState.from(settings).withIdIfNone(Identity.newId(entropy));

    Faults faults = new Faults(log);
    Thread.setDefaultUncaughtExceptionHandler((thread, fault) -> faults.accept(fault));
    loop = VertxLoop.start(faults);
    server = new Server(loop, log, settings.serverOptions(), settings.dir());
    SystemResolver resolver = new SystemResolver(loop);
    VertxDialer dialer = server.dialer(resolver);
    Timings timings = new Timings();
    announcer = new Announcer(loop, timings, settings.dir(), log, server.pubSub(), this::count);
    saver =
        new Saver(
            store,
            this::currentStatements,
            (task, millis) -> loop.after(millis, task),
            Executors.newSingleThreadExecutor(task -> new Thread(task, "picket-save")),
            log);
    String id = loaded.myId();
    loaded.settings().myId = id;
    raft =
        new RaftMember(
            Identity.raftFolder(settings.dir(), id),
            id,
            loop,
            loop,
            log,
            dialer,
            loaded.settings()::peerAuthCommand);
    dryCommits = new DryCommits(raft, loop, () -> saver.save(saved -> {}));
    supervisor =
        new Supervisor(
            new Context(loaded.settings(), timings, loop, dialer, resolver, log, new Effects()),
            loaded.currentEpoch(),
            raft,
            new SplittableRandom(entropy.nextLong()),
            this::passed);
    identity = new Identity(settings.dir(), supervisor, raft, entropy);
    checkup = new Checkup(supervisor.monitor().faults(), loop, saver, raft, resolver);
    ThisProcess process =
        new ThisProcess(Identity.newId(entropy), store.mainFile(), supervision, stop);
    outlook = new Outlook(settings, supervisor, raft, loop);
    services =
        new Services(
            settings, supervisor, raft, announcer.scripts(), log, crashPoints, outlook, process);
    SentinelCommands.addTo(server.commands(), services);
    server.loadAccess();
    liveSettings = new LiveSettings(settings, log, server.acl());
  }

  /** Returns once clients are being answered. */
  void start() throws ConfigException, IOException, InterruptedException {
    server.takePorts();
    log.write(Level.NOTICE, "Running mode=sentinel, port=" + store.settings().peerPort() + ".");
    try {
      saveAtStart();
      log.write(Level.WARNING, "Sentinel ID is " + loaded.myId());
      if (loaded.masters().isEmpty()) {
        log.write(Level.NOTICE, "No master is monitored yet: there is no 'sentinel monitor' line");
      }
      onLoop(
          () -> {
            raft.smallestDownAfter(
                Services.smallestDownAfter(loaded.masters().stream().map(m -> m.settings())));
            identity.startRaft();
            supervisor.start(loaded.masters());
            server.start();
            outlook.start();
            // Usually writes nothing, but starts the thread and the code that a failover waits for.
            saver.save(saved -> {});
            dryCommits.run();
            keepUp();
            return null;
          });
    } catch (IOException e) {
      onLoop(Executors.callable(server::close));
      throw e;
    }
  }

  private void keepUp() {
    loop.onBeat(UPKEEP_MILLIS, this::keepUp);
    saver.retryIfBehind();
    checkup.run();
    int highestQuorum =
        supervisor.monitor().watches().stream().mapToInt(w -> w.settings().quorum).max().orElse(0);
    raft.setLimits(highestQuorum, loaded.settings().forgetAfterMillis);
  }

  private void saveAtStart() throws IOException {
    try {
      if (store.save(statements(loaded))) {
        log.write(Level.NOTICE, Saver.SAVED);
      }
    } catch (IOException e) {
      // Where this sentinel has run before, the setup is right, and the fault may pass.
      if (!Files.isDirectory(Identity.raftFolder(store.settings().dir(), loaded.myId()))) {
        throw new IOException(
            "Cannot save the state in " + store.target() + ": " + FileErrors.reason(e), e);
      }
    }
  }

  private void onLoop(Callable<?> step) throws IOException, InterruptedException {
    FutureTask<?> task = new FutureTask<>(step);
    loop.execute(task);
    try {
      task.get();
    } catch (ExecutionException e) {
      throw e.getCause() instanceof IOException known
          ? known
          : new IOException("Cannot start: " + e.getCause(), e);
    }
  }

  /** Hands the lead over and lets a save in hand finish, but waits for neither for long. */
  void stop() throws IOException, InterruptedException {
    CountDownLatch done = new CountDownLatch(1);
    loop.execute(
        () -> {
          outlook.stop();
          supervisor.stop();
          saver.catchUp();
          raft.close(() -> saver.whenIdle(done::countDown));
        });
    if (!done.await(STOP_PATIENCE_MILLIS, TimeUnit.MILLISECONDS)) {
      log.write(Level.WARNING, "Not waiting any longer for the disk or the peers");
    }
    onLoop(Executors.callable(server::close));
    loop.close();
  }

  private List<Wanted> currentStatements() {
    long epoch = supervisor.monitor().currentEpoch();
    List<SavedMaster> masters = supervisor.saved().stream().map(this::withFixedHostName).toList();
    return statements(new SavedState(loaded.settings().myId, epoch, loaded.settings(), masters));
  }

  /** Saving today's IP address would hide, for good, a host name that the operator's file gives. */
  private SavedMaster withFixedHostName(SavedMaster master) {
    Watch watch = supervisor.monitor().find(master.name());
    Address given = watch == null ? master.address() : watch.latest().master();
    if (given.equals(master.address()) || !store.isFixed(master.name(), given)) {
      return master;
    }
    return new SavedMaster(
        master.name(),
        given,
        master.settings(),
        master.configEpoch(),
        master.leaderEpoch(),
        master.monitoredAtEpoch(),
        master.replicas(),
        master.peers(),
        master.memory());
  }

  private List<Wanted> statements(SavedState state) {
    List<Wanted> all = new ArrayList<>(liveSettings.statements());
    all.addAll(state.statements(masterLines));
    return all;
  }

  private void count(EventType type) {
    outlook.event(type);
  }

  private void passed(CrashPoint point) {
    if (crashPoints.contains(point)) {
      Faults.exitAtOnce(
          log, SIMULATED_FAILURE_EXIT_CODE, "Sentinel CRASH because of SENTINEL simulate-failure");
    }
  }

  private final class Effects implements Output {
    @Override
    public void event(EventType type, String payload, @Nullable Watch watch) {
      announcer.event(type, payload, watch);
      dryCommits.event(type);
    }

    @Override
    public void save(Consumer<Boolean> onSaved) {
      saver.save(onSaved);
    }

    @Override
    public void saveSoon() {
      if (saver.fallBehind()) {
        loop.after(UNHURRIED_SAVE_MILLIS, saver::catchUp);
      }
    }

    @Override
    public void masterSwitched(Watch watch, boolean drove, Address from, Address to) {
      announcer.masterSwitched(watch, drove, from, to);
      outlook.masterSwitched(watch, from, to);
    }

    @Override
    public void peersChanged() {
      raft.peersChanged(supervisor.monitor().peerAddresses());
    }
  }
}
