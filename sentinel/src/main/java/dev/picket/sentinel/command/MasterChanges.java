package dev.picket.sentinel.command;

import dev.picket.monitor.EventType;
import dev.picket.monitor.HostNames;
import dev.picket.monitor.MasterSettings;
import dev.picket.monitor.Watch;
import dev.picket.resp.link.Address;
import dev.picket.resp.link.Resolver;
import dev.picket.resp.log.Level;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Deferred;
import dev.picket.resp.text.Glob;
import dev.picket.resp.text.Text;
import dev.picket.sentinel.config.Directive;
import dev.picket.sentinel.config.Directives;
import dev.picket.sentinel.config.MasterNames;
import dev.picket.sentinel.config.Option;
import dev.picket.sentinel.config.Scripts;
import dev.picket.sentinel.config.Value;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalLong;

/** The commands that change which masters are watched, and how. None involves the peers. */
final class MasterChanges {
  private static final String BAD_HOST = "ERR Invalid IP address or hostname specified";

  private final Services services;

  MasterChanges(Services services) {
    this.services = services;
  }

  void monitor(Call call) {
    String name = call.text(2);
    String host = call.text(3);
    OptionalLong port = Text.parseLong(call.text(4));
    OptionalLong quorum = Text.parseLong(call.text(5));
    Resolver resolver = services.context().resolver();
    boolean mayLookUp =
        services.context().settings().resolveHostnames && HostNames.isPlausible(host);
    if (quorum.isEmpty() || quorum.getAsLong() > Integer.MAX_VALUE) {
      call.reply().error("ERR Invalid quorum");
    } else if (port.isEmpty()) {
      call.reply().error("ERR Invalid port");
    } else if (quorum.getAsLong() < 1) {
      call.reply().error("ERR Quorum must be 1 or greater.");
    } else if (!resolver.isIpAddress(host) && !mayLookUp) {
      call.reply().error(BAD_HOST);
    } else if (Value.PORT.read(call.text(4)).isEmpty()) {
      call.reply().error("ERR Invalid port number.");
    } else {
      Deferred later = call.defer();
      Address address = new Address(host, (int) port.getAsLong());
      resolver.resolve(host, ip -> add(name, address, ip, (int) quorum.getAsLong(), later));
    }
  }

  private void add(String name, Address address, Optional<String> ip, int quorum, Deferred later) {
    if (ip.isEmpty()) {
      later.complete(out -> out.error(BAD_HOST));
    } else if (services.monitor().find(name) != null) {
      later.complete(out -> out.error("ERR Duplicate master name."));
    } else {
      MasterNames.warning(name).ifPresent(text -> services.log().write(Level.WARNING, text));
      services
          .supervisor()
          .add(name, address, new MasterSettings(quorum, services.context().timings()));
      services.retuneRaft();
      services.saveAndConfirm(later);
    }
  }

  void remove(Call call, Watch watch) {
    services.supervisor().remove(watch);
    services.retuneRaft();
    services.saveAndConfirm(call.defer());
  }

  void reset(Call call) {
    String pattern = call.text(2);
    List<Watch> matches =
        services.monitor().watches().stream().filter(w -> Glob.matches(pattern, w.name())).toList();
    matches.forEach(services.supervisor()::reset);
    if (!matches.isEmpty()) {
      services.raft().reset();
    }
    // Or a restart would bring back the dead peers that the operator has just got rid of.
    Deferred later = call.defer();
    services.context().output().save(saved -> later.complete(out -> out.integer(matches.size())));
  }

  /** The options before a bad one stay applied, and are saved. */
  void set(Call call, Watch watch) {
    List<String> words = call.texts(3);
    int next = 0;
    try {
      while (next < words.size()) {
        next += setOne(watch, words.subList(next, words.size()));
      }
      services.saveAndConfirm(call.defer());
    } catch (CommandException refusal) {
      Deferred later = call.defer();
      services
          .context()
          .output()
          .save(
              saved ->
                  later.complete(
                      out -> {
                        throw refusal;
                      }));
    }
    services.retuneRaft();
  }

  /** Applies the option that the words start with, and returns how many words it took. */
  private int setOne(Watch watch, List<String> words) {
    String typed = words.get(0);
    boolean renames = Text.lower(typed).equals("rename-command");
    int count = renames ? 3 : 2;
    if (words.size() < count) {
      throw Errors.unknownOption("SET", typed);
    }
    String shown = words.get(1);
    if (renames) {
      rename(watch.settings(), typed, words.get(1), words.get(2));
      shown += " ******";
    } else if (Text.lower(typed).equals("quorum")) {
      watch.settings().quorum = Integer.parseInt(read(Value.POSITIVE, typed, words.get(1)));
    } else {
      Option<MasterSettings> option = option(typed);
      apply(watch, option, typed, words.get(1));
      shown = option.name().equals("auth-pass") ? "******" : shown;
    }
    watch.emit(EventType.SET, watch.master().descriptor() + " " + typed + " " + shown);
    return count;
  }

  private static Option<MasterSettings> option(String typed) {
    Directive directive = Directives.find("sentinel " + typed);
    return Option.OF_MASTER.stream()
        .filter(option -> directive != null && option.directive().equals(directive.name()))
        .findAny()
        .orElseThrow(() -> Errors.unknownOption("SET", typed));
  }

  private void apply(Watch watch, Option<MasterSettings> option, String typed, String word) {
    if (Scripts.isNamedBy(option)
        && !services.settings().text(Directives.DENY_SCRIPTS).equals("no")) {
      throw new CommandException(
          "ERR Reconfiguration of scripts path is denied for security reasons. Check the"
              + " deny-scripts-reconfig configuration directive in your Sentinel configuration");
    }
    Optional<String> problem = Scripts.problem(option, word, services.settings().dir());
    if (problem.isPresent()) {
      throw new CommandException("ERR " + problem.get());
    }
    // The file may say 0 here; the command may not.
    Value value = option.name().equals("parallel-syncs") ? Value.POSITIVE : option.value();
    option.set(watch.settings(), read(value, typed, word));
    if (option.name().startsWith("auth-")) {
      watch.reconnect();
    }
  }

  private static void rename(MasterSettings settings, String typed, String from, String to) {
    if (from.isEmpty() || to.isEmpty()) {
      throw Errors.invalidArgument("SET", typed, "");
    }
    String command = from.toUpperCase(Locale.ROOT);
    if (from.equalsIgnoreCase(to)) {
      settings.renamedCommands.remove(command);
    } else {
      settings.renamedCommands.put(command, to);
    }
  }

  private static String read(Value value, String option, String word) {
    return value.readStrictly(word).orElseThrow(() -> Errors.invalidArgument("SET", option, word));
  }
}
