package dev.picket.sentinel.process;

import dev.picket.election.raft.RaftMember;
import dev.picket.election.raft.store.FolderInUseException;
import dev.picket.failover.Supervisor;
import dev.picket.monitor.Context;
import dev.picket.monitor.EventType;
import java.io.IOException;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.util.HexFormat;

/** Sees to it that no other sentinel has this one's id, as it would after a file was copied. */
public record Identity(Path dir, Supervisor supervisor, RaftMember raft, SecureRandom entropy) {
  private static final int ID_BYTES = 20;

  public static String newId(SecureRandom entropy) {
    byte[] bytes = new byte[ID_BYTES];
    entropy.nextBytes(bytes);
    return HexFormat.of().formatHex(bytes);
  }

  public static Path raftFolder(Path dir, String id) {
    return dir.resolve("picket-" + id);
  }

  /** Starts the Raft member, under a new id if need be. On the event loop only. */
  public void startRaft() throws IOException {
    supervisor.monitor().onNamesake(other -> change("the sentinel at " + other + " has it too"));
    try {
      raft.start();
    } catch (FolderInUseException e) {
      change("another sentinel in " + dir + " has it too");
    }
  }

  private void change(String reason) {
    Context context = supervisor.monitor().context();
    String id = newId(entropy);
    String payload = context.myId() + " #" + reason + ", so this one is now " + id;
    context.output().event(EventType.DUPLICATE_ID, payload, null);
    raft.restartAs(id, raftFolder(dir, id));
    supervisor.takeId(id);
    context.saveSoon();
  }
}
