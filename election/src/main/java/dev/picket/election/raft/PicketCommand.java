package dev.picket.election.raft;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.picket.election.raft.peer.Protocol;
import dev.picket.election.raft.ratis.LibraryLog;
import dev.picket.election.raft.ratis.RaftCall;
import dev.picket.election.raft.ratis.RatisNode;
import dev.picket.election.raft.records.Batch;
import dev.picket.resp.codec.BinaryReply;
import dev.picket.resp.link.Reply;
import dev.picket.resp.text.Text;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** Serves {@code PICKET version operation argument...}. Belongs to the event loop. */
final class PicketCommand {
  private static final int WAITING_CALLS_MAX = 64;
  private static final int PAYLOAD_BYTES_MAX = 1024 * 1024;
  private static final int ECHO_BYTES_MAX = 32;

  private final Coordinator coordinator;

  /** One thread serves all of Ratis's calls, so an append never overtakes an unflushed one. */
  private final Worker worker;

  PicketCommand(Coordinator coordinator, Executor onLoop) {
    this.coordinator = coordinator;
    this.worker = new Worker("raft-serve", WAITING_CALLS_MAX, onLoop);
  }

  void handle(List<byte[]> words, Consumer<BinaryReply> reply) {
    if (words.size() < 2) {
      reply.accept(error("wrong number of arguments for 'picket' command"));
    } else if (!echo(words.get(0)).equals(Protocol.VERSION)) {
      reply.accept(
          error(
              "unsupported PICKET protocol version '%s', this sentinel speaks %s"
                  .formatted(echo(words.get(0)), Protocol.VERSION)));
    } else if (words.stream().anyMatch(word -> word.length > PAYLOAD_BYTES_MAX)) {
      reply.accept(error("a PICKET argument is longer than " + PAYLOAD_BYTES_MAX + " bytes"));
    } else {
      dispatch(echo(words.get(1)), words.subList(2, words.size()), reply);
    }
  }

  private void dispatch(String word, List<byte[]> arguments, Consumer<BinaryReply> reply) {
    String operation = word.toUpperCase(Locale.ROOT);
    Optional<RaftCall> call =
        Arrays.stream(RaftCall.values()).filter(known -> known.name().equals(operation)).findAny();
    int arity =
        switch (operation) {
          case Protocol.STATUS -> 3;
          case Protocol.PROPOSE -> 2;
          default -> call.isPresent() ? 1 : 0;
        };
    if (arity == 0) {
      reply.accept(error("unknown PICKET operation '" + word + "'"));
    } else if (arguments.size() != arity) {
      reply.accept(error("wrong number of arguments for PICKET " + operation));
    } else if (call.isPresent()) {
      serve(call.get(), arguments.get(0), reply);
    } else {
      reply.accept(operation.equals(Protocol.STATUS) ? status(arguments) : propose(arguments));
    }
  }

  private BinaryReply status(List<byte[]> arguments) {
    OptionalLong revision = Text.parseLong(Text.of(arguments.get(2)));
    if (revision.isEmpty()) {
      return error("the revision is not an integer");
    }
    coordinator.probedBy(
        Text.of(arguments.get(1)), Text.of(arguments.get(0)), revision.getAsLong());
    return new BinaryReply.Bytes(Protocol.encode(coordinator.status()));
  }

  private BinaryReply propose(List<byte[]> arguments) {
    byte[] batch = arguments.get(1);
    try {
      // An entry that cannot be applied would stop every member.
      Batch.decode(batch);
    } catch (IOException e) {
      return error("malformed batch of changes");
    }
    return coordinator
        .append(Text.of(arguments.get(0)), batch, cause -> {})
        .map(PicketCommand::error)
        .orElseGet(() -> new BinaryReply.Other(new Reply.Status("OK")));
  }

  private void serve(RaftCall call, byte[] payload, Consumer<BinaryReply> reply) {
    Optional<RatisNode> node = coordinator.node();
    if (node.isEmpty()) {
      reply.accept(error("this sentinel is in no Raft group at the moment"));
      return;
    }
    worker.run(
        () -> completedFuture(node.get().serve(call, payload)),
        answer -> {
          reply.accept(new BinaryReply.Bytes(answer));
          coordinator.refresh();
        },
        failure -> reply.accept(error(Text.printable(LibraryLog.rootCause(failure)))));
  }

  private static BinaryReply error(String text) {
    return new BinaryReply.Other(new Reply.Refusal("ERR " + text));
  }

  private static String echo(byte[] word) {
    return Text.printable(Text.prefix(word, ECHO_BYTES_MAX));
  }
}
