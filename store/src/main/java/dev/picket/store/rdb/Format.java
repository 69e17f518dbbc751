package dev.picket.store.rdb;

/** The numbers of the RDB format. */
final class Format {
  static final String MAGIC = "REDIS";

  /** That of Redis 7.0. */
  static final int WRITTEN_VERSION = 10;

  /** That of Redis 7.4. */
  static final int NEWEST_VERSION = 12;

  static final int FIRST_VERSION_WITH_CHECKSUM = 5;

  // The first byte of a length.
  static final int LENGTH_14_BITS = 0x40;
  static final int LENGTH_32_BITS = 0x80;
  static final int LENGTH_64_BITS = 0x81;

  // The first byte of a string that does not begin with its length.
  static final int INT_8 = 0xC0;
  static final int INT_16 = 0xC1;
  static final int INT_32 = 0xC2;
  static final int LZF = 0xC3;

  // What a value is, and how it is encoded.
  static final int STRING = 0;
  static final int LIST = 1;
  static final int SET = 2;
  static final int ZSET_TEXT_SCORES = 3;
  static final int HASH = 4;
  static final int ZSET = 5;
  static final int MODULE_PRE_RELEASE = 6;
  static final int MODULE = 7;
  static final int HASH_ZIPMAP = 9;
  static final int LIST_ZIPLIST = 10;
  static final int SET_INTSET = 11;
  static final int ZSET_ZIPLIST = 12;
  static final int HASH_ZIPLIST = 13;
  static final int LIST_OF_ZIPLISTS = 14;
  static final int STREAM = 15;
  static final int HASH_LISTPACK = 16;
  static final int ZSET_LISTPACK = 17;
  static final int LIST_OF_LISTPACKS = 18;
  static final int STREAM_2 = 19;
  static final int SET_LISTPACK = 20;
  static final int STREAM_3 = 21;
  static final int HASH_WITH_EXPIRY = 24;
  static final int HASH_LISTPACK_WITH_EXPIRY = 25;

  // What else may stand where a value's type could.
  static final int SLOT_INFO = 244;
  static final int FUNCTION = 245;
  static final int FUNCTION_PRE_RELEASE = 246;
  static final int MODULE_AUX = 247;
  static final int IDLE_TIME = 248;
  static final int FREQUENCY = 249;
  static final int AUX = 250;
  static final int DATABASE_SIZE = 251;
  static final int EXPIRY_MILLIS = 252;
  static final int EXPIRY_SECONDS = 253;
  static final int SELECT = 254;
  static final int END = 255;

  private Format() {}
}
