package dev.picket.store.eviction;

import dev.picket.store.keyspace.Database;

/** Which keys go when the data is over its limit. Redis lists the choices in this order. */
enum Policy {
  VOLATILE_LRU(Order.RECENCY, true),
  VOLATILE_LFU(Order.FREQUENCY, true),
  VOLATILE_RANDOM(Order.RANDOM, true),
  VOLATILE_TTL(Order.EXPIRY, true),
  ALLKEYS_LRU(Order.RECENCY, false),
  ALLKEYS_LFU(Order.FREQUENCY, false),
  ALLKEYS_RANDOM(Order.RANDOM, false),
  NOEVICTION(Order.NONE, false);

  /** What makes one key go before another. */
  enum Order {
    RECENCY,
    FREQUENCY,
    EXPIRY,
    RANDOM,
    NONE
  }

  final Order order;
  final boolean onlyExpiring;

  Policy(Order order, boolean onlyExpiring) {
    this.order = order;
    this.onlyExpiring = onlyExpiring;
  }

  /** How many of the database's keys it may take. */
  int eligibleIn(Database database) {
    return order == Order.NONE ? 0 : onlyExpiring ? database.expiringKeys() : database.size();
  }
}
