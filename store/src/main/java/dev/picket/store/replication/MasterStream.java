package dev.picket.store.replication;

import dev.picket.resp.codec.ProtocolException;
import dev.picket.resp.codec.RequestParser;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Engine;
import dev.picket.store.engine.Session;
import java.nio.ByteBuffer;

/**
 * Applies the master's commands. The offset moves only over whole commands and whole transactions
 * that have been applied, and only those bytes go on to this server's own replicas.
 */
final class MasterStream {
  final Session session;

  private final Replication replication;
  private final Engine engine;
  private final History history;
  private final StreamBuffer backlog;
  private final RequestParser parser = new RequestParser(Integer.MAX_VALUE);

  MasterStream(Replication replication) {
    this.replication = replication;
    this.engine = replication.engine;
    this.history = replication.history;
    this.backlog = history.backlog();
    this.session = engine.newTrustedSession();
    session.select(engine.keyspace().database(history.database()));
  }

  /**
   * Takes all of the input, and returns whether the master has asked for an acknowledgement.
   *
   * @throws ProtocolException at the first thing that cannot be applied, which ends the stream
   */
  boolean apply(ByteBuffer in) throws ProtocolException {
    backlog.append(in);
    replication.replicas.flushSoon();
    boolean asked = false;
    int foreseen = 0;
    for (byte[][] words = parser.next(in, true); words != null; words = parser.next(in, true)) {
      if (in.position() >= foreseen) {
        foreseen = engine.foresee(session, in);
      }
      if (isGetAck(words)) {
        asked = true;
      } else {
        replay(words);
      }
      if (session.queuedCommands() < 0) {
        history.applied(backlog.end() - in.remaining(), session.database());
      }
    }
    if (backlog.end() - history.offset() > replication.settings.maxStreamBytes) {
      throw new ProtocolException("a command or transaction is over a quarter of the heap");
    }
    return asked;
  }

  private static boolean isGetAck(byte[][] words) {
    return words.length == 3 && isWord(words[0], "replconf") && isWord(words[1], "getack");
  }

  private static boolean isWord(byte[] word, String lowerCase) {
    return word.length == lowerCase.length() && Text.lower(Text.of(word)).equals(lowerCase);
  }

  private void replay(byte[][] words) throws ProtocolException {
    replication.replaying = true;
    try {
      engine.replay(session, words);
    } catch (RuntimeException e) {
      if (!(e instanceof CommandException)) {
        replication.loop.report(e);
      }
      throw new ProtocolException(Text.prefix(words[0], 64) + " failed: " + e.getMessage());
    } finally {
      replication.replaying = false;
    }
  }

  long readOffset() {
    return backlog.end();
  }

  /** Forgets the unfinished command or transaction, which the next link will bring again. */
  void close() {
    session.discardTransaction();
    backlog.dropFrom(history.offset());
  }
}
