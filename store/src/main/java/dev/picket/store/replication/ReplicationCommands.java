package dev.picket.store.replication;

import static dev.picket.resp.server.Flag.ADMIN;
import static dev.picket.resp.server.Flag.ALLOW_BUSY;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.LOADING;
import static dev.picket.resp.server.Flag.NOSCRIPT;
import static dev.picket.resp.server.Flag.NO_MULTI;
import static dev.picket.resp.server.Flag.STALE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.link.Address;
import dev.picket.resp.server.Client;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;

/** REPLICAOF, SLAVEOF, PSYNC, SYNC, REPLCONF, WAIT, ROLE and FAILOVER. */
final class ReplicationCommands {
  private final Replication replication;
  private final Replicas replicas;
  private final Map<Client, Greeting> greetings = new WeakHashMap<>();

  ReplicationCommands(Replication replication) {
    this.replication = replication;
    this.replicas = replication.replicas;
  }

  List<Command> all() {
    return List.of(
        replicaOf("replicaof"),
        replicaOf("slaveof"),
        command("psync", -3, this::psync)
            .flags(ADMIN, NO_MULTI)
            .help("<id> <offset>", "Become a replica, continuing from this place if possible."),
        command("sync", 1, this::sync)
            .flags(ADMIN, NO_MULTI)
            .help("", "Receive a snapshot, and then every write."),
        command("replconf", -1, this::replconf)
            .flags(ADMIN, LOADING, STALE, ALLOW_BUSY)
            .help("[<option> <value> ...]", "Tell the master about this replica."),
        command("wait", 3, replication.waits::waitCommand)
            .in(Category.CONNECTION)
            .withTips("request_policy:all_shards", "response_policy:agg_min")
            .help("<replicas> <milliseconds>", "Wait until replicas have this client's writes."),
        command("role", 1, this::role)
            .flags(LOADING, STALE, FAST)
            .in(Category.ADMIN, Category.DANGEROUS)
            .help("", "Say whether this is a master or a replica, and of whom."),
        command("failover", -1, replication.handover::command)
            .flags(ADMIN, STALE)
            .help(
                "[TO <host> <port> [FORCE]] [TIMEOUT <milliseconds>] | ABORT",
                "Swap roles with a replica."));
  }

  private Command replicaOf(String name) {
    return command(name, 3, this::changeRole)
        .flags(ADMIN, STALE)
        .help("<host> <port> | NO ONE", "Follow a master, or become one.");
  }

  /** These are about connections, so they mean nothing in an AOF or from the master. */
  private static Command command(String name, int arity, Action action) {
    return Action.command(
            name,
            arity,
            request -> {
              if (request.session().client() == null) {
                throw new CommandException("ERR '" + name + "' can only come from a client");
              }
              action.run(request);
            })
        .flags(NOSCRIPT);
  }

  private static Client client(Request request) {
    return Objects.requireNonNull(request.session().client());
  }

  private void changeRole(Request request) {
    if (replication.handover.isActive()) {
      throw new CommandException("ERR REPLICAOF not allowed while failing over.");
    }
    if (ReplicationSettings.isNoOne(request.text(1), request.text(2))) {
      replication.lead();
      request.reply().ok();
      return;
    }
    long port = Text.parseLong(request.arg(2)).orElse(-1);
    if (port < 0 || port > ReplicationSettings.MAX_PORT) {
      throw new CommandException("ERR Invalid master port");
    }
    if (!Greeting.isHost(request.text(1))) {
      throw new CommandException("ERR Invalid master host");
    }
    Address master = new Address(request.text(1), (int) port);
    if (replication
        .settings
        .master
        .get()
        .filter(now -> now.port() == port && now.host().equalsIgnoreCase(master.host()))
        .isPresent()) {
      request.reply().status("OK Already connected to specified master");
    } else {
      replication.follow(master);
      request.reply().ok();
    }
  }

  private void psync(Request request) {
    Client client = client(request);
    if (client.kind() == Client.Kind.REPLICA) {
      return;
    }
    long nextByte = request.integer(2);
    if (request.size() > 3 && request.keyword(3).equals("failover")) {
      if (!replication.isReplica()) {
        throw new CommandException("ERR PSYNC FAILOVER can't be sent to a master.");
      }
      if (!request.text(1).equals(replication.history.id())) {
        throw new CommandException("ERR PSYNC FAILOVER replid must match my replid.");
      }
      replication.lead();
    }
    checkCanServe(client);
    replicas.psync(client, greeting(client), request.text(1), Math.max(0, nextByte) - 1);
  }

  private void sync(Request request) {
    Client client = client(request);
    if (client.kind() != Client.Kind.REPLICA) {
      checkCanServe(client);
      replicas.sync(client, greeting(client));
    }
  }

  private void checkCanServe(Client client) {
    if (replication.handover.isActive()) {
      throw new CommandException("NOMASTERLINK Can't SYNC while failing over");
    }
    if (replication.isReplica() && !replication.follower.isUp()) {
      throw new CommandException("NOMASTERLINK Can't SYNC while not connected with my master");
    }
    if (greeting(client).withoutKeys && !greeting(client).snapshotOnly) {
      throw new CommandException("ERR Filtered replica must be RDB only");
    }
  }

  private Greeting greeting(Client client) {
    return greetings.computeIfAbsent(client, unused -> new Greeting(client.address()));
  }

  private void replconf(Request request) {
    if (request.size() % 2 == 0) {
      throw CommandException.syntax();
    }
    Client client = client(request);
    for (int i = 1; i < request.size(); i += 2) {
      String option = request.keyword(i);
      if (option.equals("ack")) {
        acknowledge(client, Text.parseLong(request.arg(i + 1)).orElse(-1));
      }
      if (option.equals("ack") || option.equals("getack") || client.kind() == Client.Kind.REPLICA) {
        return;
      }
      greeting(client).take(request, i);
    }
    request.reply().ok();
  }

  private void acknowledge(Client client, long offset) {
    ReplicaLink link = replicas.of(client);
    if (link != null && offset >= 0) {
      link.acknowledge(offset);
      replication.acknowledgements.review();
    }
  }

  private void role(Request request) {
    RespWriter out = request.reply();
    long offset = replication.history.offset();
    Address master = replication.settings.master.get().orElse(null);
    if (master == null) {
      List<ReplicaLink> online = replicas.all().stream().filter(ReplicaLink::isOnline).toList();
      out.array(3).bulk("master").integer(offset).array(online.size());
      for (ReplicaLink link : online) {
        out.array(3)
            .bulk(link.address.host())
            .bulk(link.address.port())
            .bulk(Math.max(0, link.acknowledged()));
      }
    } else {
      MasterLink link = replication.follower.link();
      out.array(5).bulk("slave").bulk(master.host()).integer(master.port());
      out.bulk(link == null ? "connect" : link.phase().label);
      out.integer(replication.follower.isUp() ? offset : -1);
    }
  }
}
