package dev.picket.failover;

import dev.picket.monitor.Configuration;

/** A simulated sentinel, Picket or stock. */
abstract class SentinelNode extends Host {
  static final String MASTER = "mymaster";

  final String id;

  SentinelNode(World world, String role) {
    super(world, role, 26379);
    this.id = Long.toHexString(world.random.nextLong() | Long.MIN_VALUE);
  }

  /** What it tells clients. */
  abstract Configuration configuration();
}
