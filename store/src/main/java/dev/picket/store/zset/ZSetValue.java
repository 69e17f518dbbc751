package dev.picket.store.zset;

import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.Population;
import dev.picket.store.keyspace.Dict;
import dev.picket.store.keyspace.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.ObjDoubleConsumer;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** A sorted set: a {@link PackedRanking}, or else a {@link RankTree} and a table of the scores. */
public final class ZSetValue extends Value implements Population<Scored> {
  private Ranking ranking;
  private @Nullable Dict<Scored> table;

  public ZSetValue() {
    this(new PackedRanking(), null);
  }

  private ZSetValue(Ranking ranking, @Nullable Dict<Scored> table) {
    this.ranking = ranking;
    this.table = table;
  }

  /** An empty one in the form that so many members need. Only the large form keeps a -0. */
  public static ZSetValue forSize(long members, CompactLimits limits) {
    return members > limits.zsetEntries() ? large() : new ZSetValue();
  }

  /** One of these members, which come in their order. */
  static ZSetValue ofRanked(List<Scored> members, CompactLimits limits) {
    boolean anyLong = members.stream().anyMatch(scored -> scored.key().length > limits.zsetBytes());
    ZSetValue zset = anyLong ? large() : forSize(members.size(), limits);
    members.forEach(scored -> zset.add(scored.key(), scored.score, limits));
    return zset;
  }

  private static ZSetValue large() {
    return new ZSetValue(new RankTree(), new Dict<>());
  }

  @Override
  public int size() {
    return ranking.size();
  }

  /** NaN if it is no member. */
  public double score(byte[] member) {
    if (ranking instanceof PackedRanking packed) {
      return packed.score(member);
    }
    Scored scored = asTable().find(member);
    return scored == null ? Double.NaN : scored.score;
  }

  /** Gives a member a score, which must not be NaN, and returns whether the member is new. */
  public boolean add(byte[] member, double score, CompactLimits limits) {
    if (ranking instanceof PackedRanking packed) {
      boolean known = remove(member);
      if (known
          || (size() < limits.zsetEntries()
              && member.length <= limits.zsetBytes()
              && packed.hasRoomFor(member))) {
        ranking.insert(rank(member, score), member, score);
        return !known;
      }
    }
    Dict<Scored> scores = asTable();
    Scored scored = scores.edit(member);
    boolean added = scored == null;
    if (scored == null) {
      scored = new Scored(member, score);
      scores.add(scored);
    } else {
      ranking.remove(rank(member, scored.score));
      scored.score = score;
    }
    ranking.insert(rank(member, score), scored.key(), score);
    return added;
  }

  private Dict<Scored> asTable() {
    if (table == null) {
      Dict<Scored> scores = new Dict<>();
      RankTree tree = new RankTree();
      forEach(
          (member, score) -> {
            scores.add(new Scored(member, score));
            tree.insert(tree.size(), member, score);
          });
      table = scores;
      ranking = tree;
    }
    return table;
  }

  /** Returns false if it was no member. */
  public boolean remove(byte[] member) {
    int rank = rank(member);
    if (rank >= 0) {
      remove(rank, member);
    }
    return rank >= 0;
  }

  private void remove(int rank, byte[] member) {
    ranking.remove(rank);
    if (table != null) {
      table.remove(Objects.requireNonNull(table.edit(member)));
    }
  }

  /** Removes the ranks from one up to, but without, another. */
  void remove(int from, int to) {
    List<byte[]> members = new ArrayList<>(to - from);
    forEach(from, to, false, (member, score) -> members.add(member));
    members.forEach(member -> remove(from, member));
  }

  /** -1 if it is no member. */
  int rank(byte[] member) {
    double score = score(member);
    return Double.isNaN(score) ? -1 : rank(member, score);
  }

  private int rank(byte[] member, double score) {
    return rank(new Ranking.Before(score, member));
  }

  /** How many members have a lower score. */
  public int countBelow(double limit) {
    return rank((score, bytes, from, to) -> score < limit);
  }

  int rank(Ranking.Cut cut) {
    return ranking.rank(cut);
  }

  /** Visits each member with its score, the lowest first. */
  public void forEach(ObjDoubleConsumer<byte[]> visitor) {
    forEach(0, size(), false, visitor);
  }

  /** Visits the ranks from one up to, but without, another, or the same ones backwards. */
  public void forEach(int from, int to, boolean backwards, ObjDoubleConsumer<byte[]> visitor) {
    ranking.forEach(from, to, backwards, visitor);
  }

  /** One step of {@link Dict#scan}. The compact form is visited whole. */
  long scan(long cursor, ObjDoubleConsumer<byte[]> visitor) {
    if (table != null) {
      return table.scan(cursor, scored -> visitor.accept(scored.key(), scored.score));
    }
    forEach(visitor);
    return 0;
  }

  boolean isCompact() {
    return table == null;
  }

  @Override
  public Scored random(RandomGenerator random) {
    return table != null ? table.random(random) : toList(random.nextInt(size()), 1).get(0);
  }

  @Override
  public List<Scored> toList() {
    return toList(0, size());
  }

  private List<Scored> toList(int from, int count) {
    List<Scored> members = new ArrayList<>(count);
    forEach(from, from + count, false, (member, score) -> members.add(new Scored(member, score)));
    return members;
  }

  @Override
  public String type() {
    return "zset";
  }

  @Override
  public String encoding() {
    return table == null ? "listpack" : "skiplist";
  }

  @Override
  public boolean isEmpty() {
    return size() == 0;
  }

  @Override
  public ZSetValue copy() {
    return new ZSetValue(ranking.copy(), table == null ? null : table.copy(Scored::new));
  }

  @Override
  public long heapBytes() {
    return shellBytes(2, 0)
        + ranking.heapBytes()
        + (table == null ? 0 : table.heapBytes(Dict.nodeBytes(0, Double.BYTES)));
  }

  @Override
  protected @Nullable Dict<?> memberTable() {
    return table;
  }
}
