package dev.picket.sentinel.config;

import dev.picket.monitor.HostNames;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.SentinelSettings;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** A setting with one value, which the file and a command both set. */
public record Option<T>(
    String name, Value value, Function<T, Object> getter, BiConsumer<T, String> setter) {

  /** The options of {@code SENTINEL SET}, less the two that the file spells differently. */
  public static final List<Option<MasterSettings>> OF_MASTER =
      List.of(
          new Option<>(
              "down-after-milliseconds",
              Value.MILLIS,
              m -> m.downAfterMillis,
              (m, v) -> m.downAfterMillis = Long.parseLong(v)),
          new Option<>(
              "failover-timeout",
              Value.MILLIS,
              m -> m.failoverTimeoutMillis,
              (m, v) -> m.failoverTimeoutMillis = Long.parseLong(v)),
          new Option<>(
              "parallel-syncs",
              Value.COUNT,
              m -> m.parallelSyncs,
              (m, v) -> m.parallelSyncs = Integer.parseInt(v)),
          new Option<>(
              "master-reboot-down-after-period",
              Value.MILLIS_OR_ZERO,
              m -> m.rebootDownAfterMillis,
              (m, v) -> m.rebootDownAfterMillis = Long.parseLong(v)),
          new Option<>("auth-pass", Value.TEXT, m -> m.authPass, (m, v) -> m.authPass = v),
          new Option<>("auth-user", Value.TEXT, m -> m.authUser, (m, v) -> m.authUser = v),
          new Option<>(
              "notification-script",
              Value.TEXT,
              m -> m.notificationScript,
              (m, v) -> m.notificationScript = v),
          new Option<>(
              "client-reconfig-script",
              Value.TEXT,
              m -> m.clientReconfigScript,
              (m, v) -> m.clientReconfigScript = v),
          flag("down-on-refused", m -> m.downOnRefused, (m, v) -> m.downOnRefused = v),
          flag("fence-when-isolated", m -> m.fenceWhenIsolated, (m, v) -> m.fenceWhenIsolated = v),
          new Option<>(
              "min-replicas-to-promote",
              Value.COUNT,
              m -> m.minReplicasToPromote,
              (m, v) -> m.minReplicasToPromote = Integer.parseInt(v)));

  /** The options of {@code SENTINEL CONFIG}, in the order of its reply. */
  public static final List<Option<SentinelSettings>> OF_SENTINEL =
      List.of(
          flag("resolve-hostnames", s -> s.resolveHostnames, (s, v) -> s.resolveHostnames = v),
          flag("announce-hostnames", s -> s.announceHostnames, (s, v) -> s.announceHostnames = v),
          new Option<>(
              "announce-ip",
              Value.satisfying(
                  host -> host.isEmpty() || HostNames.isPlausible(host),
                  "announce-ip must be an address or a host name."),
              s -> s.announceIp,
              (s, v) -> s.announceIp = v),
          new Option<>(
              "announce-port",
              Value.PORT,
              s -> s.announcePort,
              (s, v) -> s.announcePort = Integer.parseInt(v)),
          new Option<>(
              "sentinel-user", Value.TEXT, s -> s.sentinelUser, (s, v) -> s.sentinelUser = v),
          new Option<>(
              "sentinel-pass", Value.TEXT, s -> s.sentinelPass, (s, v) -> s.sentinelPass = v),
          new Option<>(
              "forget-after-milliseconds",
              Value.MILLIS_OR_ZERO,
              s -> s.forgetAfterMillis,
              (s, v) -> s.forgetAfterMillis = Long.parseLong(v)));

  private static <T> Option<T> flag(
      String name, Function<T, Boolean> getter, BiConsumer<T, Boolean> setter) {
    return new Option<>(
        name,
        Value.YES_NO.saying("Please specify yes or no for the " + name + " option."),
        target -> getter.apply(target) ? "yes" : "no",
        (target, word) -> setter.accept(target, word.equals("yes")));
  }

  public String get(T target) {
    return getter.apply(target).toString();
  }

  /** Takes a word that {@link Value#read} has returned. */
  public void set(T target, String word) {
    setter.accept(target, word);
  }

  /** Its name in the file. */
  public String directive() {
    return "sentinel " + name;
  }
}
