package dev.picket.resp.commands;

import dev.picket.resp.server.Call;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Tracking;
import dev.picket.resp.server.Tracking.Mode;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The CLIENT subcommands that keep a connection's settings for client-side caching. */
final class ClientTracking {
  private static final int MAX_PREFIXES = 128;

  private ClientTracking() {}

  static void tracking(Call call) {
    long redirect = 0;
    Set<String> switches = new HashSet<>();
    List<String> prefixes = new ArrayList<>();
    int at = 3;
    while (at < call.size()) {
      String option = call.keyword(at++);
      if (option.equals("redirect") && at < call.size()) {
        if (redirect != 0) {
          throw new CommandException("ERR A client can only redirect to a single other client");
        }
        redirect = call.integer(at++);
        if (call.server().clients().byId(redirect).isEmpty()) {
          throw new CommandException("ERR The client ID you want redirect to does not exist");
        }
      } else if (option.equals("prefix") && at < call.size()) {
        prefixes.add(call.text(at++));
      } else if (List.of("bcast", "optin", "optout", "noloop").contains(option)) {
        switches.add(option);
      } else {
        throw CommandException.syntax();
      }
    }
    Tracking next = null;
    if (ClientCommand.choice(call, 2, "on", "off")) {
      Tracking old = call.client().tracking();
      if (!prefixes.isEmpty() && !switches.contains("bcast")) {
        throw new CommandException("ERR PREFIX option requires BCAST mode to be enabled");
      }
      Mode mode = mode(switches, old);
      List<String> all =
          mode == Mode.BCAST
              ? merge(old == null ? List.of() : old.prefixes(), prefixes)
              : List.of();
      next = new Tracking(mode, redirect, switches.contains("noloop"), all, false, false);
    }
    call.client().setTracking(next);
    call.reply().ok();
  }

  private static Mode mode(Set<String> switches, @Nullable Tracking old) {
    boolean bcast = switches.contains("bcast");
    boolean optIn = switches.contains("optin");
    boolean optOut = switches.contains("optout");
    if (old != null && bcast != (old.mode() == Mode.BCAST)) {
      throw cannotSwitch("BCAST mode on/off");
    }
    if (bcast && (optIn || optOut)) {
      throw new CommandException("ERR OPTIN and OPTOUT are not compatible with BCAST");
    }
    if (optIn && optOut) {
      throw new CommandException("ERR You can't specify both OPTIN mode and OPTOUT mode");
    }
    if (old != null && (optIn || optOut) && old.mode() == (optIn ? Mode.OPTOUT : Mode.OPTIN)) {
      throw cannotSwitch("OPTIN/OPTOUT mode");
    }
    return bcast ? Mode.BCAST : optIn ? Mode.OPTIN : optOut ? Mode.OPTOUT : Mode.READ_KEYS;
  }

  private static CommandException cannotSwitch(String what) {
    return new CommandException(
        "ERR You can't switch "
            + what
            + " before disabling tracking for this client, and then"
            + " re-enabling it with a different mode.");
  }

  private static List<String> merge(List<String> existing, List<String> added) {
    if (existing.size() + added.size() > MAX_PREFIXES) {
      throw new CommandException("ERR a client can track at most " + MAX_PREFIXES + " prefixes");
    }
    for (int i = 0; i < added.size(); i++) {
      refuseOverlap(added.get(i), existing, "an existing");
      refuseOverlap(added.get(i), added.subList(i + 1, added.size()), "another provided");
    }
    Set<String> all = new TreeSet<>(existing);
    all.addAll(added.isEmpty() ? List.of("") : added);
    return List.copyOf(all);
  }

  private static void refuseOverlap(String prefix, List<String> others, String which) {
    for (String other : others) {
      if (prefix.startsWith(other) || other.startsWith(prefix)) {
        throw new CommandException(
            "ERR Prefix '"
                + prefix
                + "' overlaps with "
                + which
                + " prefix '"
                + other
                + "'. Prefixes for a single client must not overlap.");
      }
    }
  }

  static void caching(Call call) {
    Tracking tracking = call.client().tracking();
    if (tracking == null) {
      throw new CommandException(
          "ERR CLIENT CACHING can be called only when the client is in tracking mode with OPTIN or"
              + " OPTOUT mode enabled");
    }
    boolean yes = ClientCommand.choice(call, 2, "yes", "no");
    Mode needed = yes ? Mode.OPTIN : Mode.OPTOUT;
    if (tracking.mode() != needed) {
      throw new CommandException(
          "ERR CLIENT CACHING "
              + (yes ? "YES" : "NO")
              + " is only valid when tracking is enabled in "
              + needed
              + " mode.");
    }
    call.client().setTracking(tracking.withCaching(true));
    call.reply().ok();
  }

  static void redirect(Call call) {
    Tracking tracking = call.client().tracking();
    call.reply().integer(tracking == null ? -1 : tracking.redirect());
  }

  static void info(Call call) {
    Tracking tracking = call.client().tracking();
    List<String> flags = new ArrayList<>(List.of(tracking == null ? "off" : "on"));
    if (tracking != null && tracking.mode() != Mode.READ_KEYS) {
      flags.add(Text.lower(tracking.mode().name()));
    }
    if (tracking != null && tracking.caching()) {
      flags.add(tracking.mode() == Mode.OPTIN ? "caching-yes" : "caching-no");
    }
    if (tracking != null && tracking.noLoop()) {
      flags.add("noloop");
    }
    if (tracking != null && tracking.brokenRedirect()) {
      flags.add("broken_redirect");
    }
    call.reply().map(3).bulk("flags").set(flags.size());
    flags.forEach(call.reply()::bulk);
    call.reply().bulk("redirect");
    redirect(call);
    call.reply().bulk("prefixes").bulks(tracking == null ? List.of() : tracking.prefixes());
  }
}
