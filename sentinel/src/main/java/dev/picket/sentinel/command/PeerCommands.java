package dev.picket.sentinel.command;

import dev.picket.election.raft.RaftMember;
import dev.picket.monitor.Hello;
import dev.picket.monitor.Report;
import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Deferred;
import java.util.List;

/** The commands that other sentinels send. */
final class PeerCommands {
  private final Services services;

  PeerCommands(Services services) {
    this.services = services;
  }

  void publish(Call call) {
    if (!call.text(1).equals(Hello.CHANNEL)) {
      throw new CommandException("ERR Only HELLO messages are accepted by Sentinel instances.");
    }
    services.monitor().onHello(call.text(2));
    call.reply().integer(1);
  }

  void isMasterDown(Call call) {
    long port = call.integer(3);
    long epoch = call.integer(4);
    Address address = new Address(call.text(2), port == (int) port ? (int) port : -1);
    Deferred later = call.defer();
    services
        .supervisor()
        .isMasterDown(
            address,
            epoch,
            call.text(5),
            vote ->
                later.complete(
                    out ->
                        out.array(3)
                            .integer(vote.down() ? 1 : 0)
                            .bulk(vote.leader())
                            .integer(vote.leaderEpoch())));
  }

  void picket(Call call) {
    if (call.text(1).equals(RaftMember.PROTOCOL_VERSION)
        && call.text(2).equalsIgnoreCase("REPORT")) {
      Report report =
          Report.parse(call.texts(3))
              .orElseThrow(() -> new CommandException("ERR malformed report"));
      services.monitor().onReport(report);
      call.reply().ok();
      return;
    }
    List<byte[]> arguments = List.of(call.args(1));
    Deferred later = call.defer();
    services.raft().handle(arguments, reply -> later.complete(out -> write(reply, out)));
  }

  private static void write(BinaryReply reply, RespWriter out) {
    if (reply instanceof BinaryReply.Bytes bytes) {
      out.bulk(bytes.value());
    } else if (reply.asText() instanceof Reply.Status status) {
      out.status(status.text());
    } else {
      out.error(reply.asText() instanceof Reply.Refusal no ? no.text() : "ERR unexpected reply");
    }
  }
}
