package dev.picket.election.raft.membership;

/**
 * A Raft identity. It belongs to one stored log in one group and is never used again once its
 * sentinel has taken another, so whoever sees the other knows that this one will never vote again.
 */
public record MemberId(String sentinelId, String incarnation) {
  /** Reads what {@link #toString} wrote. */
  public static MemberId parse(String text) {
    int dot = text.lastIndexOf('.');
    if (dot <= 0 || dot == text.length() - 1) {
      throw new IllegalArgumentException("malformed member id");
    }
    return new MemberId(text.substring(0, dot), text.substring(dot + 1));
  }

  @Override
  public String toString() {
    return sentinelId + "." + incarnation;
  }
}
