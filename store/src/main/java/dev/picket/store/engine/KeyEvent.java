package dev.picket.store.engine;

import dev.picket.resp.text.Text;

/** What a keyspace notification says has happened to a key. */
public enum KeyEvent {
  DEL('g'),
  EXPIRE('g'),
  PERSIST('g'),
  RENAME_FROM('g'),
  RENAME_TO('g'),
  MOVE_FROM('g'),
  MOVE_TO('g'),
  COPY_TO('g'),
  RESTORE('g'),
  SET('$'),
  SETRANGE('$'),
  APPEND('$'),
  INCRBY('$'),
  INCRBYFLOAT('$'),
  SETBIT('$'),
  PFADD('$'),
  LPUSH('l'),
  RPUSH('l'),
  LPOP('l'),
  RPOP('l'),
  LINSERT('l'),
  LSET('l'),
  LREM('l'),
  LTRIM('l'),
  SORTSTORE('l'),
  SADD('s'),
  SREM('s'),
  SPOP('s'),
  SINTERSTORE('s'),
  SUNIONSTORE('s'),
  SDIFFSTORE('s'),
  HSET('h'),
  HINCRBY('h'),
  HINCRBYFLOAT('h'),
  HDEL('h'),
  ZADD('z'),
  ZINCR('z'),
  ZREM('z'),
  ZREMRANGEBYSCORE('z'),
  ZREMRANGEBYRANK('z'),
  ZREMRANGEBYLEX('z'),
  ZPOPMIN('z'),
  ZPOPMAX('z'),
  ZINTERSTORE('z'),
  ZUNIONSTORE('z'),
  ZDIFFSTORE('z'),
  ZRANGESTORE('z'),
  GEORADIUSSTORE('z'),
  GEOSEARCHSTORE('z'),
  EXPIRED('x'),
  EVICTED('e'),
  KEYMISS('m'),
  NEW('n');

  private final char letter;

  KeyEvent(char letter) {
    this.letter = letter;
  }

  /** Its class in {@code notify-keyspace-events}. */
  public char letter() {
    return letter;
  }

  /** Its name as subscribers see it. */
  public String label() {
    return Text.lower(name());
  }
}
