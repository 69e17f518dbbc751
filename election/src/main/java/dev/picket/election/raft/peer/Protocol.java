package dev.picket.election.raft.peer;

import dev.picket.election.raft.membership.MemberId;
import dev.picket.election.raft.membership.Position;
import dev.picket.election.raft.membership.Seat;
import dev.picket.election.raft.membership.Status;
import dev.picket.election.raft.membership.Voters;
import dev.picket.election.raft.records.Encoding;
import dev.picket.resp.link.Address;
import dev.picket.resp.text.Text;
import java.io.ByteArrayInputStream;
import java.io.DataInput;
import java.io.DataInputStream;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** The PICKET command's words, and the encoding of the reply to STATUS. */
public final class Protocol {
  public static final String VERSION = "1";
  public static final String STATUS = "STATUS";
  public static final String PROPOSE = "PROPOSE";

  private Protocol() {}

  /** A status, with a number that changes whenever it does. */
  public record Revision(long number, Status status) {}

  static List<byte[]> command(String operation, byte[]... arguments) {
    List<byte[]> words = new ArrayList<>();
    List.of("PICKET", VERSION, operation).forEach(word -> words.add(Text.bytes(word)));
    words.addAll(List.of(arguments));
    return words;
  }

  public static byte[] encode(Revision revision) {
    Status status = revision.status();
    return Encoding.toBytes(
        out -> {
          out.writeLong(revision.number());
          out.writeUTF(status.sentinelId());
          out.writeBoolean(status.position().isPresent());
          if (status.position().isPresent()) {
            write(status.position().get(), out);
          }
          out.writeLong(status.downAfterMillis());
          out.writeShort(status.reaches().size());
          for (Map.Entry<String, Address> peer : status.reaches().entrySet()) {
            out.writeUTF(peer.getKey());
            out.writeUTF(peer.getValue().host());
            out.writeShort(peer.getValue().port());
          }
          out.writeInt(status.highestQuorum());
        });
  }

  /** Ignores bytes after the last field, so that later versions may add fields. */
  public static Revision decode(byte[] bytes) throws IOException {
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
    try {
      long number = in.readLong();
      String sentinelId = in.readUTF();
      Optional<Position> position =
          in.readBoolean() ? Optional.of(readPosition(in)) : Optional.empty();
      long downAfterMillis = in.readLong();
      Map<String, Address> reaches = new HashMap<>();
      for (int left = in.readUnsignedShort(); left > 0; left--) {
        reaches.put(in.readUTF(), new Address(in.readUTF(), in.readUnsignedShort()));
      }
      int highestQuorum = in.available() > 0 ? in.readInt() : 0; // Older versions do not tell.
      return new Revision(
          number, new Status(sentinelId, position, downAfterMillis, reaches, highestQuorum));
    } catch (IllegalArgumentException e) {
      throw new IOException(e);
    }
  }

  private static void write(Position position, DataOutput out) throws IOException {
    out.writeUTF(position.seat().group().toString());
    out.writeUTF(position.seat().member().toString());
    out.writeLong(position.term());
    write(position.voters().current(), out);
    write(position.voters().outgoing(), out);
    out.writeUTF(position.leader().map(MemberId::toString).orElse(""));
  }

  private static Position readPosition(DataInput in) throws IOException {
    Seat seat = new Seat(UUID.fromString(in.readUTF()), MemberId.parse(in.readUTF()));
    long term = in.readLong();
    Voters voters = new Voters(readMembers(in), readMembers(in));
    Optional<String> leader = Optional.of(in.readUTF()).filter(text -> !text.isEmpty());
    return new Position(seat, term, voters, leader.map(MemberId::parse));
  }

  private static void write(Set<MemberId> members, DataOutput out) throws IOException {
    out.writeShort(members.size());
    for (MemberId member : members) {
      out.writeUTF(member.toString());
    }
  }

  private static Set<MemberId> readMembers(DataInput in) throws IOException {
    Set<MemberId> members = new HashSet<>();
    for (int left = in.readUnsignedShort(); left > 0; left--) {
      members.add(MemberId.parse(in.readUTF()));
    }
    return members;
  }
}
