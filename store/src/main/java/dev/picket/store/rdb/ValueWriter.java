package dev.picket.store.rdb;

import dev.picket.store.bloom.BloomValue;
import dev.picket.store.hash.HashValue;
import dev.picket.store.keyspace.GrowingString;
import dev.picket.store.list.ListValue;
import dev.picket.store.set.SetValue;
import dev.picket.store.zset.ZSetValue;

/** Writes values in RDB's plain encodings, which every reader packs as it likes. */
final class ValueWriter {
  private ValueWriter() {}

  static int typeOf(Object value) {
    if (value instanceof ListValue) {
      return Format.LIST;
    }
    if (value instanceof SetValue) {
      return Format.SET;
    }
    if (value instanceof HashValue) {
      return Format.HASH;
    }
    if (value instanceof BloomValue) {
      return Format.MODULE;
    }
    return value instanceof ZSetValue ? Format.ZSET : Format.STRING;
  }

  static void write(Output out, Object value) {
    if (value instanceof ListValue list) {
      out.writeLength(list.size());
      list.forEach(out::writeString);
    } else if (value instanceof SetValue set) {
      out.writeLength(set.size());
      set.forEach(out::writeString);
    } else if (value instanceof HashValue hash) {
      out.writeLength(hash.size());
      hash.forEach(
          (field, content) -> {
            out.writeString(field);
            out.writeString(content);
          });
    } else if (value instanceof ZSetValue zset) {
      out.writeLength(zset.size());
      zset.forEach(
          (member, score) -> {
            out.writeString(member);
            out.writeLittleEndian(Double.doubleToRawLongBits(score), 8);
          });
    } else if (value instanceof BloomValue filter) {
      BloomFormat.write(out, filter);
    } else {
      out.writeString(GrowingString.bytesOf(value));
    }
  }
}
