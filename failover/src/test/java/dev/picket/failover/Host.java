package dev.picket.failover;

import dev.picket.resp.link.Address;
import dev.picket.resp.link.Reply;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** A simulated process, which can crash, restart and stall. */
abstract class Host {
  final World world;
  final int number;
  final Address address;
  final List<Wire.End> ends = new ArrayList<>();

  /** A proxy accepts connections even while the process is down, and then closes them. */
  boolean behindProxy;

  /** At maxclients, a server answers a new connection with an error and closes it. */
  boolean full;

  private final String label;
  private final List<Runnable> backlog = new ArrayList<>();
  private boolean up;
  private boolean stalled;
  private int life;

  Host(World world, String role, int port) {
    this.world = world;
    this.number = world.hosts.size();
    this.address = new Address("10.0.0." + number, port);
    this.label = role + number;
  }

  abstract void boot();

  /** Runs a command that arrived on a connection. */
  abstract void serve(Wire.End client, List<String> command, Consumer<Reply> reply);

  boolean canStart() {
    return true;
  }

  final void start() {
    if (!up && canStart()) {
      world.note(this, "STARTS");
      up = true;
      boot();
    }
  }

  void crash() {
    if (up) {
      world.note(this, "CRASHES");
      up = false;
      stalled = false;
      life++;
      backlog.clear();
      List.copyOf(ends).forEach(Wire.End::close);
    }
  }

  final void stall() {
    if (up && !stalled) {
      world.note(this, "STALLS");
      stalled = true;
    }
  }

  final void resume() {
    if (stalled) {
      world.note(this, "RESUMES");
      stalled = false;
      List<Runnable> due = List.copyOf(backlog);
      backlog.clear();
      int resumedLife = life;
      due.forEach(task -> run(resumedLife, task));
    }
  }

  /** Runs the task in the given life of this process: now, after a stall, or never. */
  final void run(int ofLife, Runnable task) {
    if (up && ofLife == life) {
      if (stalled) {
        backlog.add(task);
      } else {
        task.run();
      }
    }
  }

  final void after(long millis, Runnable task) {
    int ofLife = life;
    world.after(millis, () -> run(ofLife, task));
  }

  final void every(long millis, Runnable task) {
    after(
        millis,
        () -> {
          every(millis, task);
          task.run();
        });
  }

  final boolean isUp() {
    return up;
  }

  final boolean isRunning() {
    return up && !stalled;
  }

  final int life() {
    return life;
  }

  @Override
  public final String toString() {
    return label;
  }
}
