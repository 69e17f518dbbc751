package dev.picket.store.rdb;

import static dev.picket.store.rdb.Packed.INTSET;
import static dev.picket.store.rdb.Packed.LISTPACK;
import static dev.picket.store.rdb.Packed.ZIPLIST;
import static dev.picket.store.rdb.Primitives.readCount;
import static dev.picket.store.rdb.Primitives.readLength;
import static dev.picket.store.rdb.Primitives.readString;

import dev.picket.resp.text.Text;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.hash.HashValue;
import dev.picket.store.keyspace.Value;
import dev.picket.store.list.ListValue;
import dev.picket.store.set.SetValue;
import dev.picket.store.zset.ZSetValue;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads one key's value, in whatever encoding Redis 5 to 7.4 has given it. */
final class ValueReader {
  private static final int QUOTED_KEY_BYTES = 64;
  private static final int PLAIN_NODE = 1;
  private static final int PACKED_NODE = 2;

  private final Input in;
  private final long start;
  private final byte[] key;
  private final CompactLimits limits;

  /** The key, and the offset at which its record starts, are for errors. */
  ValueReader(Input in, long start, byte[] key, CompactLimits limits) {
    this.in = in;
    this.start = start;
    this.key = key;
    this.limits = limits;
  }

  /** Returns null for a collection without elements. */
  @Nullable Object read(int type) throws IOException {
    if (type == Format.STRING) {
      return readString(in);
    }
    Value value = readCollection(type);
    return value.isEmpty() ? null : value;
  }

  BadDataException bad(String fault) {
    return in.bad(
        start, "the key '" + Text.printable(Text.prefix(key, QUOTED_KEY_BYTES)) + "' " + fault);
  }

  private Value readCollection(int type) throws IOException {
    return switch (type) {
      case Format.LIST -> list(strings(1));
      case Format.LIST_ZIPLIST -> list(ZIPLIST.read(in));
      case Format.LIST_OF_ZIPLISTS -> listOfNodes(ZIPLIST);
      case Format.LIST_OF_LISTPACKS -> listOfNodes(LISTPACK);
      case Format.SET -> set(strings(1));
      case Format.SET_INTSET -> set(INTSET.read(in));
      case Format.SET_LISTPACK -> set(LISTPACK.read(in));
      case Format.HASH -> hash(strings(2));
      case Format.HASH_ZIPLIST -> hash(ZIPLIST.read(in));
      case Format.HASH_LISTPACK -> hash(LISTPACK.read(in));
      case Format.HASH_WITH_EXPIRY -> hashWithExpiry();
      case Format.HASH_LISTPACK_WITH_EXPIRY -> packedHashWithExpiry();
      case Format.ZSET, Format.ZSET_TEXT_SCORES -> zset(type == Format.ZSET);
      case Format.ZSET_ZIPLIST -> packedZset(ZIPLIST.read(in));
      case Format.ZSET_LISTPACK -> packedZset(LISTPACK.read(in));
      case Format.STREAM, Format.STREAM_2, Format.STREAM_3 ->
          throw bad("is a stream, and streams are not supported");
      case Format.MODULE, Format.MODULE_PRE_RELEASE -> moduleValue(type);
      case Format.HASH_ZIPMAP ->
          throw bad("is a zipmap from before Redis 2.6, which is not supported");
      default -> throw bad("has the unknown type " + type);
    };
  }

  private Value moduleValue(int type) throws IOException {
    Value filter = type == Format.MODULE ? new BloomFormat(in, this::bad).read() : null;
    if (filter == null) {
      throw bad("belongs to a module, and modules are not supported");
    }
    return filter;
  }

  private List<byte[]> strings(int perElement) throws IOException {
    List<byte[]> strings = new ArrayList<>();
    for (long left = (long) perElement * readCount(in); left > 0; left--) {
      strings.add(readString(in));
    }
    return strings;
  }

  private static ListValue list(List<byte[]> elements) {
    ListValue list = new ListValue();
    elements.forEach(list::add);
    return list;
  }

  private ListValue listOfNodes(Packed packing) throws IOException {
    ListValue list = new ListValue();
    for (int left = readCount(in); left > 0; left--) {
      long kind = packing == LISTPACK ? readLength(in) : PACKED_NODE;
      if (kind == PLAIN_NODE) {
        list.add(readString(in));
      } else if (kind == PACKED_NODE) {
        packing.read(in).forEach(list::add);
      } else {
        throw bad("has a list node of the unknown kind " + kind);
      }
    }
    return list;
  }

  private SetValue set(List<byte[]> members) throws IOException {
    SetValue set = new SetValue();
    for (byte[] member : members) {
      requireNew(set.add(member, limits));
    }
    return set;
  }

  private HashValue hash(List<byte[]> pairs) throws IOException {
    requireGroupsOf(2, pairs);
    HashValue hash = new HashValue();
    for (int i = 0; i < pairs.size(); i += 2) {
      requireNew(hash.add(pairs.get(i), pairs.get(i + 1), limits));
    }
    return hash;
  }

  private HashValue hashWithExpiry() throws IOException {
    skipEarliestExpiry();
    HashValue hash = new HashValue();
    for (int left = readCount(in); left > 0; left--) {
      requireLasting(readLength(in) == 0);
      requireNew(hash.add(readString(in), readString(in), limits));
    }
    return hash;
  }

  private HashValue packedHashWithExpiry() throws IOException {
    skipEarliestExpiry();
    List<byte[]> triples = LISTPACK.read(in);
    requireGroupsOf(3, triples);
    HashValue hash = new HashValue();
    for (int i = 0; i < triples.size(); i += 3) {
      requireLasting(Text.of(triples.get(i + 2)).equals("0"));
      requireNew(hash.add(triples.get(i), triples.get(i + 1), limits));
    }
    return hash;
  }

  private void skipEarliestExpiry() throws IOException {
    in.readLittleEndian(8);
  }

  /** Loading the field without its expiry would keep for ever what was meant to go. */
  private void requireLasting(boolean lasting) throws IOException {
    if (!lasting) {
      throw bad("is a hash with fields that expire, which is not supported");
    }
  }

  private ZSetValue zset(boolean binaryScores) throws IOException {
    int count = readCount(in);
    ZSetValue zset = ZSetValue.forSize(count, limits);
    for (int i = 0; i < count; i++) {
      add(
          zset,
          readString(in),
          binaryScores ? Double.longBitsToDouble(in.readLittleEndian(8)) : textScore());
    }
    return zset;
  }

  private double textScore() throws IOException {
    int length = in.readByte();
    return switch (length) {
      case 253 -> Double.NaN;
      case 254 -> Double.POSITIVE_INFINITY;
      case 255 -> Double.NEGATIVE_INFINITY;
      default -> parseScore(in.readBytes(length));
    };
  }

  private ZSetValue packedZset(List<byte[]> pairs) throws IOException {
    requireGroupsOf(2, pairs);
    ZSetValue zset = ZSetValue.forSize(pairs.size() / 2, limits);
    for (int i = 0; i < pairs.size(); i += 2) {
      add(zset, pairs.get(i), parseScore(pairs.get(i + 1)));
    }
    return zset;
  }

  /** Gives NaN for what is no number. */
  private static double parseScore(byte[] digits) {
    try {
      return Double.parseDouble(Text.of(digits).replace("inf", "Infinity"));
    } catch (NumberFormatException e) {
      return Double.NaN;
    }
  }

  private void add(ZSetValue zset, byte[] member, double score) throws IOException {
    if (Double.isNaN(score)) {
      throw bad("has a score that is not a number");
    }
    requireNew(zset.add(member, score, limits));
  }

  private void requireNew(boolean added) throws IOException {
    if (!added) {
      throw bad("has the same element twice");
    }
  }

  private void requireGroupsOf(int size, List<byte[]> elements) throws IOException {
    if (elements.size() % size != 0) {
      throw bad("ends with half an element");
    }
  }
}
