package dev.picket.store.script.lua;

import dev.picket.resp.server.CommandException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.luaj.vm2.LuaValue;
import org.luaj.vm2.Varargs;

/**
 * Lua 5.1's {@code coroutine}. LuaJ keeps calls on Java's stack, so each needs a thread. Only one
 * thread runs at a time, a coroutine's commands are run by the loop's thread, and all end with the
 * run that started them.
 */
final class Coroutines {
  private static final int MAX_STARTED = 64;
  private static final long POLL_PERIOD_NANOS = 1_000_000;

  /** A coroutine, or the script itself. */
  static final class Coroutine extends LuaValue {
    final LuaValue function;
    private final Semaphore turn = new Semaphore(0);
    private String status = "suspended";
    private @Nullable Coroutine resumer;

    private Coroutine(LuaValue function) {
      this.function = function;
    }

    @Override
    public int type() {
      return TTHREAD;
    }

    @Override
    public String typename() {
      return "thread";
    }
  }

  private final Supervisor supervisor;
  private final Coroutine main = new Coroutine(LuaValue.NIL);
  private final List<Coroutine> started = new ArrayList<>();
  private final List<Frame> parked = new ArrayList<>();
  private Coroutine current = main;
  private Varargs passed = LuaValue.NONE;
  private @Nullable Error fatal;
  private @Nullable Runnable errand;
  private long nextPollNanos = System.nanoTime();

  Coroutines(Supervisor supervisor) {
    this.supervisor = supervisor;
  }

  FixedTable library() {
    return new FixedTable(supervisor)
        .define("create", Coroutines::create)
        .define("resume", args -> resume(args, coroutine(args), args.all.subargs(2)))
        .define("yield", this::suspend)
        .define("status", args -> LuaValue.valueOf(coroutine(args).status))
        .define("running", args -> inMain() ? LuaValue.NIL : current)
        .define("wrap", this::wrap);
  }

  /** The innermost frames of those who wait for their turn. */
  List<Frame> parked() {
    return parked;
  }

  private boolean inMain() {
    return current.equals(main);
  }

  private static Coroutine create(Args args) {
    args.check(args.get(1).isclosure(), 1, "Lua function expected");
    args.supervisor.reserve(8 * Census.OBJECT_BYTES);
    return new Coroutine(args.get(1));
  }

  private static Coroutine coroutine(Args args) {
    args.check(args.get(1) instanceof Coroutine, 1, "coroutine expected");
    return (Coroutine) args.get(1);
  }

  private Varargs wrap(Args args) {
    Coroutine wrapped = create(args);
    Builtin.Body resumer =
        call -> {
          Varargs outcome = resume(call, wrapped, call.all);
          if (!outcome.toboolean(1)) {
            throw outcome.isstring(2)
                ? call.error(Values.text(outcome.arg(2)))
                : supervisor.raise(outcome.arg(2));
          }
          return outcome.subargs(2);
        };
    return new Builtin(supervisor, "wrap", resumer, wrapped);
  }

  private Varargs resume(Args args, Coroutine target, Varargs values) {
    if (!target.status.equals("suspended")) {
      return LuaValue.varargsOf(
          LuaValue.FALSE, args.result("cannot resume " + target.status + " coroutine"));
    }
    if (!started.contains(target)) {
      if (started.size() == MAX_STARTED) {
        throw args.error("more than " + MAX_STARTED + " coroutines are unfinished");
      }
      started.add(target);
      Thread thread = new Thread(() -> live(target), "picket-coroutine");
      thread.setDaemon(true);
      thread.start();
    }
    target.resumer = current;
    current.status = "normal";
    return switchTo(target, values);
  }

  private Varargs suspend(Args args) {
    if (inMain()) {
      throw supervisor.raise(Values.string("attempt to yield across metamethod/C-call boundary"));
    }
    current.status = "suspended";
    return switchTo(
        Objects.requireNonNull(current.resumer), LuaValue.varargsOf(LuaValue.TRUE, args.all));
  }

  private void live(Coroutine self) {
    self.turn.acquireUninterruptibly();
    supervisor.unwindTo(Frame.outermost());
    Varargs outcome = LuaValue.NONE;
    try {
      outcome = LuaValue.varargsOf(LuaValue.TRUE, self.function.invoke(passed));
    } catch (Failure e) {
      outcome = LuaValue.varargsOf(LuaValue.FALSE, e.value);
    } catch (StackOverflowError e) {
      outcome = LuaValue.varargsOf(LuaValue.FALSE, Values.string("stack overflow"));
    } catch (Error e) {
      fatal = e;
    } finally {
      self.status = "dead";
      started.remove(self);
      handOver(Objects.requireNonNull(self.resumer), outcome);
    }
  }

  private void handOver(Coroutine next, Varargs values) {
    // The values may be a view of registers that are about to change.
    LuaValue[] copy = new LuaValue[values.narg()];
    Arrays.setAll(copy, i -> values.arg(i + 1));
    passed = LuaValue.varargsOf(copy);
    current = next;
    next.status = "running";
    next.turn.release();
  }

  /** Returns what is passed when the turn comes back. An {@link Abort} is passed on too. */
  private Varargs switchTo(Coroutine next, Varargs values) {
    Coroutine self = current;
    Frame frame = supervisor.frame();
    parked.add(frame);
    handOver(next, values);
    self.turn.acquireUninterruptibly();
    while (errand != null) {
      errand.run();
      errand = null;
      current.turn.release();
      self.turn.acquireUninterruptibly();
    }
    parked.remove(frame);
    supervisor.unwindTo(frame);
    if (fatal != null) {
      throw fatal;
    }
    return passed;
  }

  /** Has the loop's thread do the work, whichever is running. */
  <T> T onLoop(Supplier<T> work) {
    if (inMain()) {
      return work.get();
    }
    Coroutine self = current;
    CompletableFuture<T> result =
        new CompletableFuture<T>().completeAsync(work, task -> errand = task);
    main.turn.release();
    self.turn.acquireUninterruptibly();
    try {
      return result.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** From a coroutine it takes two changes of thread, and so is done less often. */
  void poll(Host host) {
    if (inMain()) {
      host.poll();
    } else if (System.nanoTime() - nextPollNanos > 0) {
      onLoop(
          () -> {
            host.poll();
            return host;
          });
      nextPollNanos = System.nanoTime() + POLL_PERIOD_NANOS;
    }
  }

  /** Unwinds the threads of those that are unfinished. */
  void endAll() {
    while (!started.isEmpty()) {
      fatal = new Abort(new CommandException("ERR the script has ended"), "");
      started.get(0).resumer = main;
      handOver(started.get(0), LuaValue.NONE);
      main.turn.acquireUninterruptibly();
    }
    parked.clear();
    fatal = null;
    passed = LuaValue.NONE;
  }
}
