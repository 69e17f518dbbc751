package dev.picket.store.config;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.FileErrors;
import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.FileJobs;
import dev.picket.resp.server.Flag;
import dev.picket.resp.server.Server;
import dev.picket.resp.text.Glob;
import dev.picket.resp.text.Text;
import dev.picket.store.engine.Engine;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** CONFIG. */
public final class ConfigCommand {
  private final Engine engine;
  private final Settings settings;
  private final ProcessSettings process;
  private final @Nullable Path file;
  private final Supplier<Settings> defaults;
  private final FileJobs files = new FileJobs("config file");

  /**
   * Also has the server follow its settings from now on.
   *
   * @param defaults makes a new set of all the settings, on any thread
   */
  public ConfigCommand(
      Engine engine,
      Settings settings,
      ProcessSettings process,
      @Nullable Path file,
      Supplier<Settings> defaults) {
    this.engine = engine;
    this.settings = settings;
    this.process = process;
    this.file = file;
    this.defaults = defaults;
    process.followDir();
    follow(engine.server(), settings);
  }

  /** The server looks up its other options each time that it needs them. */
  private static void follow(Server server, Settings settings) {
    Setting.Applier tls = server::reloadTls;
    settings.all().stream()
        .filter(setting -> setting.name().startsWith("tls-") && settings.isOfServer(setting))
        .forEach(setting -> setting.onChange(tls));
    Setting<?> maxClients = settings.get("maxclients");
    maxClients.onChange(
        () -> {
          int room = server.clients().maxClients();
          if (room < Integer.parseInt(maxClients.text())) {
            throw new ConfigException(
                "The operating system is not able to handle the specified number of clients, try with "
                    + room);
          }
        });
  }

  public Command command() {
    return Command.group("config")
        .help("", "Read and change the settings.")
        .subcommands(
            List.of(
                subcommand("get", -3, this::get)
                    .help("<pattern> ...", "Give the settings that match."),
                subcommand("set", -4, this::set)
                    .withTips("request_policy:all_nodes", "response_policy:all_succeeded")
                    .help("<name> <value> ...", "Change all of these settings, or none."),
                subcommand("resetstat", 2, this::resetStats)
                    .help("", "Set INFO's counters to zero."),
                subcommand("rewrite", 2, this::rewrite)
                    .help("", "Save the settings and users in the config file.")));
  }

  private static Command subcommand(String name, int arity, Command.Handler handler) {
    return Command.of(name, arity, handler)
        .flags(Flag.ADMIN, Flag.NOSCRIPT, Flag.LOADING, Flag.STALE);
  }

  private void get(Call call) {
    Map<String, String> found = new LinkedHashMap<>();
    Set<String> seen = new HashSet<>();
    for (String pattern : call.texts(2)) {
      for (Setting<?> setting : settings.all()) {
        for (String name : setting.names) {
          if (Glob.matchesIgnoringCase(pattern, name) && seen.add(name)) {
            // Redis repeats a plain name as the client spelt it.
            found.put(Text.lower(pattern).equals(name) ? pattern : name, setting.text());
          }
        }
      }
    }
    call.reply().bulkMap(found);
  }

  private void set(Call call) {
    if (call.size() % 2 != 0) {
      throw CommandException.syntax();
    }
    List<ConfigChange.Pair> pairs = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    for (int i = 2; i < call.size(); i += 2) {
      String name = call.text(i);
      Setting<?> setting = settings.find(name);
      if (setting == null) {
        throw new CommandException(
            "ERR Unknown option or number of arguments for CONFIG SET - '" + name + "'");
      } else if (setting.immutable) {
        throw ConfigChange.failure(name, "can't set immutable config");
      } else if (setting.isProtected && !process.protectedConfigs.get().includes(call.client())) {
        throw ConfigChange.failure(name, "can't set protected config");
      } else if (!seen.add(Text.lower(name))) {
        throw ConfigChange.failure(name, "duplicate parameter");
      }
      pairs.add(new ConfigChange.Pair(setting, name, call.text(i + 1)));
    }
    new ConfigChange(settings, call.server()).make(pairs);
    for (ConfigChange.Pair pair : pairs) {
      if (pair.setting().withoutEffect) {
        call.server()
            .log()
            .write(Level.NOTICE, "This setting has no effect in Picket: " + pair.setting().name());
      }
    }
    call.reply().ok();
  }

  private void resetStats(Call call) {
    call.server().resetStats();
    engine.stats().reset();
    engine.keyspace().resetCounters();
    engine.info().reset();
    call.reply().ok();
  }

  private void rewrite(Call call) {
    if (file == null) {
      throw new CommandException("ERR The server is running without a config file");
    }
    ConfigRewriter rewriter = new ConfigRewriter(file, settings, call.server().acl());
    Log log = call.server().log();
    files.answer(
        call,
        () -> {
          try {
            rewriter.write(defaults.get());
            log.write(Level.NOTICE, "CONFIG REWRITE executed with success.");
            return RespWriter::ok;
          } catch (IOException e) {
            return rewriteFailure(log, FileErrors.reason(e));
          } catch (ConfigException e) {
            String place =
                e.line()
                    .map(line -> "line " + line.number() + " of " + line.source() + ": ")
                    .orElse("");
            return rewriteFailure(log, place + e.getMessage());
          }
        });
  }

  private static Consumer<RespWriter> rewriteFailure(Log log, String why) {
    log.write(Level.WARNING, "CONFIG REWRITE failed: " + why);
    return out -> {
      throw new CommandException("ERR Rewriting config file: " + why);
    };
  }
}
