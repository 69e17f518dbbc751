package dev.picket.tests.bench;

import dev.picket.tests.fixture.Sentinel;
import dev.picket.tests.fixture.Server;

/** Whose programs a trial measures. */
enum Side {
  STOCK(Sentinel.Kind.STOCK, Server.Kind.REDIS),
  PICKET(Sentinel.Kind.PICKET, Server.Kind.STORE);

  final Sentinel.Kind sentinel;
  final Server.Kind server;

  Side(Sentinel.Kind sentinel, Server.Kind server) {
    this.sentinel = sentinel;
    this.server = server;
  }
}
