package dev.picket.failover;

import dev.picket.monitor.ServerInfo;
import dev.picket.resp.link.Address;
import java.util.List;

/** What operators and schedulers do to a fleet behind its sentinels' backs. */
final class Mishaps {
  /** Long enough for any choice of the server that was under way to have been committed. */
  private static final long ADDRESS_REUSE_MILLIS = 3_500;

  private static final int MAX_STRANGERS = 2;

  private final SimulatedFleet fleet;
  private final World world;
  private int strangers;

  Mishaps(SimulatedFleet fleet) {
    this.fleet = fleet;
    this.world = fleet.world;
  }

  void strike() {
    ModelServer master = fleet.master();
    ModelServer other = world.pick(fleet.servers);
    PicketNode picket = world.pick(fleet.pickets);
    boolean onlyPickets = fleet.pickets.size() == fleet.sentinels.size();
    // A sentinel that forgets its peers or its votes is held in check by the quorum alone.
    boolean mayForget =
        onlyPickets
            && fleet.pickets.size() >= 3
            && fleet.settings.quorum > fleet.pickets.size() / 2
            && fleet.isConverged()
            && picket.isRunning();
    switch (world.random.nextInt(5)) {
      case 0 -> {
        if (fleet.isConverged() && other.isRunning() && other.follows(master)) {
          handOver(master, other);
        }
      }
      case 1 -> {
        if (fleet.isConverged() && other.isRunning()) {
          demote(master, world.chance(0.7) ? other.address : new Address("10.9.9.9", 6379));
        }
      }
      case 2 -> {
        if (onlyPickets && strangers < MAX_STRANGERS && !other.wasEverChosen) {
          lendAddressOf(other);
        }
      }
      case 3 -> {
        if (mayForget) {
          picket.reset();
        }
      }
      default -> {
        if (mayForget && picket.equals(fleet.pickets.get(0))) {
          picket.restartFromTemplate();
        }
      }
    }
  }

  /** Redis's own {@code FAILOVER}. */
  void handOver(ModelServer master, ModelServer target) {
    world.note(master, "HANDS OVER to " + target);
    fleet.invariants.operatorChangedRoles();
    master.handOverTo(target);
  }

  /** A {@code REPLICAOF} typed at the wrong prompt. */
  void demote(ModelServer master, Address upstream) {
    world.note(master, "IS TOLD to follow " + upstream);
    fleet.invariants.operatorChangedRoles();
    master.follow(upstream);
  }

  /** Does what docs/operations.md leaves to a person. */
  void attachTheLost() {
    for (ModelServer server : fleet.servers) {
      if (!server.equals(fleet.master())
          && (isForgottenAndUnproven(server)
              || wasDownThroughResets(server)
              || (server.holdsStrangersData && !hasKnownHistory(server)))) {
        world.note(server, "IS ATTACHED by an operator");
        server.follow(fleet.master().address);
      }
    }
  }

  /** One that has restarted, or has copied an outsider, may be unable to show whose it is. */
  private boolean isForgottenAndUnproven(ModelServer server) {
    return (server.life() > 0 || !hasKnownHistory(server))
        && !fleet.events("-slave slave " + server.address).isEmpty();
  }

  /** A reset drops the dead for good, and the next master does not list them when they return. */
  private boolean wasDownThroughResets(ModelServer server) {
    return server.life() > 0
        && !ServerInfo.NOWHERE.equals(server.upstream)
        && !fleet.events("+reset-master").isEmpty()
        && fleet.pickets.stream()
            .allMatch(node -> node.watch().listedOrHidden(server.address) == null);
  }

  private boolean hasKnownHistory(ModelServer server) {
    return fleet.pickets.stream()
        .flatMap(node -> node.watch().leads().memory().histories().stream())
        .anyMatch(server.ids()::contains);
  }

  private void lendAddressOf(ModelServer replica) {
    replica.crash();
    int life = replica.life();
    world.after(
        ADDRESS_REUSE_MILLIS,
        () -> {
          if (!replica.isUp() && replica.life() == life && !replica.wasEverChosen) {
            ModelServer stranger = strangerAt(replica);
            world.after(
                12_000,
                () -> {
                  stranger.crash();
                  stranger.displaced = true;
                  world.alias(replica.address, replica);
                  replica.displaced = false;
                  replica.start();
                });
          }
        });
    strangers++;
  }

  /** Starts another deployment's master, with its keys, at the address of a server that is down. */
  ModelServer strangerAt(ModelServer displaced) {
    ModelServer stranger = new ModelServer(world, fleet.invariants, null);
    world.add(stranger);
    stranger.isStranger = true;
    stranger.disk =
        displaced.disk == ModelServer.Disk.SNAPSHOT ? displaced.disk : ModelServer.Disk.APPEND_LOG;
    stranger.start();
    List.of(1, 2, 3).forEach(key -> stranger.write());
    stranger.save();
    stranger.crash();
    stranger.start();
    displaced.displaced = true;
    world.alias(displaced.address, stranger);
    world.note(stranger, "TAKES the address of " + displaced);
    return stranger;
  }
}
