package dev.picket.monitor;

import dev.picket.resp.link.Address;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Decides whether an unknown sentinel watches this group, or another of the same name. A hello has
 * no room for more fields, so the master that it names is asked instead: it must be one of ours.
 */
final class Admission {
  private static final int MAX_WAITING = 64;
  private static final int MAX_REFUSED = 256;

  /** A hello that could not be judged within down-after and this many periods is dropped. */
  private static final int PATIENCE_PERIODS = 4;

  private enum Answer {
    ADMIT,
    WAIT,
    REFUSE
  }

  private record Waiting(Hello hello, long since, Consumer<Hello> onAdmitted) {}

  private final Watch watch;
  private final Map<String, Waiting> waiting = new LinkedHashMap<>();
  private final Recent<String> refused = new Recent<>(MAX_REFUSED, List.of());

  Admission(Watch watch) {
    this.watch = watch;
  }

  /** Passes the hello on now, later or never. A sender's later hello replaces one that waits. */
  void consider(Hello hello, Consumer<Hello> onAdmitted) {
    if (watch.peer(hello.senderId()) != null) {
      waiting.remove(hello.senderId());
      onAdmitted.accept(hello);
    } else {
      decide(new Waiting(hello, watch.context().now(), onAdmitted));
    }
  }

  /** Returns the masters that have to be asked. */
  List<Address> review() {
    if (waiting.isEmpty()) {
      return List.of();
    }
    long patience =
        watch.settings().downAfterMillis
            + PATIENCE_PERIODS * watch.context().timings().publishPeriod;
    waiting.values().removeIf(one -> watch.context().now() - one.since() > patience);
    List.copyOf(waiting.values()).forEach(this::decide);
    return waiting.values().stream().map(one -> one.hello().master()).toList();
  }

  private void decide(Waiting one) {
    Hello hello = one.hello();
    Answer answer = answer(hello);
    if (answer == Answer.ADMIT) {
      waiting.remove(hello.senderId());
      refused.removeIf(hello.senderId()::equals);
      one.onAdmitted().accept(hello);
      return;
    }
    // A refused hello waits too: its master may yet prove to be ours, and stays connected.
    if (waiting.size() < MAX_WAITING || waiting.containsKey(hello.senderId())) {
      waiting.put(hello.senderId(), one);
    }
    if (answer == Answer.REFUSE && refused.add(hello.senderId())) {
      watch.emit(
          EventType.STRANGER,
          String.join(
              " ",
              "sentinel",
              hello.senderId(),
              Watch.words(hello.sender()),
              "@",
              watch.name(),
              Watch.words(watch.master().announced()),
              "#its master " + hello.master() + " is not of this group"));
    }
  }

  private Answer answer(Hello hello) {
    Server named = watch.listedOrHidden(hello.master());
    boolean blank = watch.pedigree().isBlank();
    if (blank && (watch.isMaster(hello.master()) || hasNothingToGoBy())) {
      return Answer.ADMIT;
    }
    if (named == null) {
      return Answer.WAIT;
    }
    ServerInfo info = named.liveInfo();
    if (info == null) {
      return isCredibleUnasked(hello, named) ? Answer.ADMIT : Answer.WAIT;
    }
    if (named.kinship() == Kinship.MEMBER
        || (named.isMaster() && named.kinship() == Kinship.UNPROVEN)
        || correctsStaleFile(hello, named)) {
      return Answer.ADMIT;
    }
    return !blank && named.kinship().isStranger() ? Answer.REFUSE : Answer.WAIT;
  }

  /** Whether the address that this sentinel was given has told it nothing, and is not about to. */
  private boolean hasNothingToGoBy() {
    CommandLink link = watch.master().link();
    return link.isRefused() || link.silenceMillis() > 2 * watch.context().timings().publishPeriod;
  }

  /** A master that cannot be asked is taken on trust, unless there are grounds for suspicion. */
  private boolean isCredibleUnasked(Hello hello, Server named) {
    if (refused.contains(hello.senderId()) || named.kinship().isStranger()) {
      return false;
    }
    // Another deployment would have replaced a dead master by then, and named one that answers.
    return named.isHidden()
        ? !named.link().isOpen()
            && named.isSilentForDownAfter()
            && named.link().silenceMillis() > watch.context().timings().publishPeriod
        : named.isSettled();
  }

  /** Whether the only master that this sentinel ever knew has been made to follow the named one. */
  private boolean correctsStaleFile(Hello hello, Server named) {
    return watch.configEpoch() == 0
        && hello.configEpoch() > 0
        && watch.master().identity.wasOurs()
        && named.equals(watch.masterTrail().source());
  }
}
