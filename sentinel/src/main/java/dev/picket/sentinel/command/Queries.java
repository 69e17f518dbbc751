package dev.picket.sentinel.command;

import dev.picket.failover.FailoverStatus;
import dev.picket.monitor.Server;
import dev.picket.monitor.Watch;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Call;
import dev.picket.sentinel.hook.ScriptQueue;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The commands that only look. */
final class Queries {
  private final Services services;

  Queries(Services services) {
    this.services = services;
  }

  void role(Call call) {
    List<String> names = services.monitor().watches().stream().map(Watch::name).toList();
    call.reply().array(2).bulk("sentinel").bulks(names);
  }

  void myId(Call call) {
    call.reply().bulk(services.context().myId());
  }

  void masters(Call call) {
    Collection<Watch> watches = services.monitor().watches();
    call.reply().array(watches.size());
    watches.forEach(watch -> master(call, watch));
  }

  void master(Call call, Watch watch) {
    call.reply().bulkMap(InstanceFields.ofMaster(watch, services.supervisor().status(watch)));
  }

  void replicas(Call call, Watch watch) {
    FailoverStatus failover = services.supervisor().status(watch);
    List<Server> replicas = watch.replicas().stream().filter(InstanceFields::isAnnounced).toList();
    RespWriter out = call.reply().array(replicas.size());
    replicas.forEach(replica -> out.bulkMap(InstanceFields.ofReplica(watch, replica, failover)));
  }

  void sentinels(Call call, Watch watch) {
    RespWriter out = call.reply().array(watch.peers().size());
    watch.peers().forEach(peer -> out.bulkMap(InstanceFields.ofPeer(watch, peer)));
  }

  void checkQuorum(Call call, Watch watch) {
    int usable = watch.watchersUp();
    List<String> problems = new ArrayList<>();
    if (usable < watch.settings().quorum) {
      problems.add("Not enough available Sentinels to reach the specified quorum for this master");
    }
    if (usable < watch.majority()) {
      problems.add("Not enough available Sentinels to reach the majority and authorize a failover");
    }
    String count = usable + " usable Sentinels. ";
    if (problems.isEmpty()) {
      call.reply().status("OK " + count + "Quorum and failover authorization can be reached");
    } else {
      call.reply().error("NOQUORUM " + count + String.join(". ", problems));
    }
  }

  void infoCache(Call call) {
    Set<String> names = new HashSet<>(call.texts(2));
    List<Watch> watches =
        services.monitor().watches().stream().filter(w -> names.contains(w.name())).toList();
    RespWriter out = call.reply().array(2 * watches.size());
    for (Watch watch : watches) {
      out.bulk(watch.name()).array(watch.servers().size());
      for (Server server : watch.servers()) {
        out.array(2).integer(server.infoAgeMillis()).bulk(server.infoText());
      }
    }
  }

  void pendingScripts(Call call) {
    List<ScriptQueue.Pending> calls = services.scripts().pending();
    RespWriter out = call.reply().array(calls.size());
    for (ScriptQueue.Pending pending : calls) {
      out.map(5).bulk("argv").bulks(pending.argv());
      out.bulk("flags").bulk(pending.running() ? "running" : "scheduled");
      out.bulk("pid").bulk(pending.pid());
      out.bulk(pending.running() ? "run-time" : "run-delay").bulk(pending.millis());
      out.bulk("retry-num").bulk(pending.runs());
    }
  }
}
