package dev.picket.sentinel.command;

import static dev.picket.resp.server.Flag.ADMIN;
import static dev.picket.resp.server.Flag.ALLOW_BUSY;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.LOADING;
import static dev.picket.resp.server.Flag.MAY_REPLICATE;
import static dev.picket.resp.server.Flag.NOSCRIPT;
import static dev.picket.resp.server.Flag.NO_MULTI;
import static dev.picket.resp.server.Flag.PEER;
import static dev.picket.resp.server.Flag.PUBSUB;
import static dev.picket.resp.server.Flag.STALE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.commands.SharedCommands;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.Version;
import java.util.ArrayList;
import java.util.List;

/** The table of all that a sentinel answers. */
public final class SentinelCommands {
  private final Services services;
  private final Queries queries;
  private final MasterLookup lookup;
  private final PeerCommands peers;
  private final List<Command> subcommands = new ArrayList<>();

  private SentinelCommands(Services services) {
    this.services = services;
    this.queries = new Queries(services);
    this.lookup = new MasterLookup(services.monitor());
    this.peers = new PeerCommands(services);
  }

  public static void addTo(CommandTable table, Services services) {
    SharedCommands.addTo(table, "sentinel", Version.REDIS);
    new SentinelCommands(services).topLevel().forEach(table::add);
  }

  private List<Command> topLevel() {
    addQueries();
    addChanges();
    addValkeyNames();
    return List.of(
        Command.group("sentinel")
            .flags(ADMIN)
            .subcommands(subcommands)
            .help("", "Inspect and control this sentinel."),
        Command.of("info", -1, new Info(services)::answer)
            .flags(LOADING, STALE)
            .in(Category.DANGEROUS)
            .withTips(
                "nondeterministic_output", "request_policy:all_shards", "response_policy:special")
            .help("[<section> ...]", "Report on this process, its masters and its Raft group."),
        Command.of("role", 1, queries::role)
            .flags(NOSCRIPT, LOADING, STALE, FAST)
            .in(Category.ADMIN, Category.DANGEROUS)
            .help("", "Say that this is a sentinel, and name its masters."),
        Command.of("publish", 3, peers::publish)
            .flags(PUBSUB, LOADING, STALE, FAST, MAY_REPLICATE)
            .checking(Command.Channels.FIRST)
            .help("<channel> <message>", "Take another sentinel's hello."),
        Command.of("shutdown", -1, this::shutDown)
            .flags(ADMIN, NOSCRIPT, LOADING, STALE, NO_MULTI, ALLOW_BUSY)
            .help("[NOSAVE|SAVE] [NOW] [FORCE] [ABORT]", "Hand the lead over and exit."),
        Command.of("picket", -3, peers::picket)
            .flags(ADMIN, PEER)
            .help("<version> <operation> ...", "Carry Raft traffic and reports between Pickets."));
  }

  private void addQueries() {
    add("get-master-addr-by-name", 3, lookup::answer)
        .help("<name>", "Give the master's host and port.");
    add("master", 3, services.withMaster(queries::master)).help("<name>", "Describe a master.");
    add("masters", 2, queries::masters).help("", "Describe every master.");
    add("replicas", 3, services.withMaster(queries::replicas))
        .help("<name>", "Describe a master's replicas.");
    add("slaves", 3, services.withMaster(queries::replicas)).help("<name>", "Same as REPLICAS.");
    add("sentinels", 3, services.withMaster(queries::sentinels))
        .help("<name>", "Describe the other sentinels that watch a master.");
    add("ckquorum", 3, services.withMaster(queries::checkQuorum))
        .help("<name>", "Check that enough sentinels are up for a failover.");
    add("history", -2, new HistoryCommand(services)::answer)
        .help("[<name>|* [JSON]]", "List past failovers, newest first.");
    StatusCommands status = new StatusCommands(services);
    add("status", -2, status::status)
        .help("[<name>]", "Give the masters' state, and what they would survive, as JSON.");
    add("test-alert", 2, status::testAlert)
        .help("", "Send a test alert to each webhook, and give the results.");
    add("probe", 3, services.withMaster(new ProbeCommand()::answer))
        .help(
            "<name>",
            "Try, without changing them, whether the servers allow a failover's commands.");
    add("myid", 2, queries::myId).help("", "Give this sentinel's id.");
    add("info-cache", -3, queries::infoCache)
        .help("<name> [<name> ...]", "Give the latest INFO of each master and its replicas.");
    add("pending-scripts", 2, queries::pendingScripts)
        .help("", "List the script calls that are running or waiting.");
    add("is-master-down-by-addr", 6, peers::isMasterDown)
        .help("<ip> <port> <epoch> <id|*>", "Give a verdict on a master and, with an id, a vote.");
  }

  private void addChanges() {
    MasterChanges masters = new MasterChanges(services);
    OwnSettings own = new OwnSettings(services);
    FailoverCommands failovers = new FailoverCommands(services);
    add("failover", -3, services.withMaster(failovers::failover))
        .help(
            "<name> [TO <host> <port>] [COORDINATED|FORCE]",
            "Promote a replica. COORDINATED keeps every write or refuses; FORCE does not wait.");
    PauseCommands pauses = new PauseCommands(services);
    add("pause", -4, services.withMaster(pauses::pause))
        .help(
            "<name> <milliseconds> [REASON <text>]",
            "Turn automatic failover off for a time, on every sentinel.");
    add("resume", 3, services.withMaster(pauses::resume)).help("<name>", "End a pause.");
    add("monitor", 6, masters::monitor)
        .help("<name> <host> <port> <quorum>", "Start watching a master.");
    add("remove", 3, services.withMaster(masters::remove))
        .help("<name>", "Stop watching a master.");
    add("reset", 3, masters::reset)
        .help("<pattern>", "Forget the replicas and peers of the masters whose names match.");
    add("set", -5, services.withMaster(masters::set))
        .help("<name> <option> <value> [<option> <value> ...]", "Change a master's options.");
    add("config", -3, own::config)
        .help("GET <pattern> ... | SET <option> <value> ...", "Read or change global options.");
    add("debug", -2, own::debug)
        .help("[<timer> <milliseconds> ...]", "Read or change the timers, until the next start.");
    add("flushconfig", 2, call -> services.saveAndConfirm(call.defer()))
        .help("", "Save the state now.");
    add("simulate-failure", -3, failovers::simulateFailure)
        .help(
            "[CRASH-AFTER-ELECTION] [CRASH-AFTER-PROMOTION] [HELP]",
            "Exit at these points of the next failover.");
  }

  private void addValkeyNames() {
    add("get-primary-addr-by-name", 3, lookup::answer)
        .help("<name>", "Same as GET-MASTER-ADDR-BY-NAME.");
    add("primary", 3, services.withMaster(queries::master)).help("<name>", "Same as MASTER.");
    add("primaries", 2, queries::masters).help("", "Same as MASTERS.");
    add("is-primary-down-by-addr", 6, peers::isMasterDown)
        .help("<ip> <port> <epoch> <id|*>", "Same as IS-MASTER-DOWN-BY-ADDR.");
  }

  private Command add(String name, int arity, Command.Handler handler) {
    Command subcommand = Command.of(name, arity, handler).flags(ADMIN);
    subcommands.add(subcommand);
    return subcommand;
  }

  private void shutDown(Call call) {
    List<String> words = call.texts(1).stream().map(Text::lower).distinct().toList();
    if (!List.of("nosave", "save", "now", "force", "abort").containsAll(words)
        || words.containsAll(List.of("nosave", "save"))
        || (words.contains("abort") && words.size() > 1)) {
      throw CommandException.syntax();
    }
    if (words.contains("abort")) {
      throw new CommandException("ERR No shutdown in progress.");
    }
    // The connection's end is the only reply.
    call.defer();
    services.process().stop().make();
  }
}
