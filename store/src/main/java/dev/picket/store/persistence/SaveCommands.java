package dev.picket.store.persistence;

import static dev.picket.resp.server.Flag.ADMIN;
import static dev.picket.resp.server.Flag.FAST;
import static dev.picket.resp.server.Flag.LOADING;
import static dev.picket.resp.server.Flag.NOSCRIPT;
import static dev.picket.resp.server.Flag.NO_MULTI;
import static dev.picket.resp.server.Flag.STALE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.server.Call;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.Deferred;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.Request;

/** SAVE, BGSAVE, LASTSAVE and BGREWRITEAOF. */
final class SaveCommands {
  private final Snapshots snapshots;
  private final Saver saver;
  private final AofRewriter rewriter;

  SaveCommands(Snapshots snapshots, Saver saver, AofRewriter rewriter) {
    this.snapshots = snapshots;
    this.saver = saver;
    this.rewriter = rewriter;
  }

  void addTo(CommandTable table) {
    table.add(
        Command.of("save", 1, this::save)
            .flags(ADMIN, NOSCRIPT, NO_MULTI)
            .help("", "Write the RDB file, and answer when it is on disk."));
    table.add(
        Action.command("bgsave", -1, this::saveInBackground)
            .flags(ADMIN, NOSCRIPT)
            .help("[SCHEDULE]", "Begin to write the RDB file."));
    table.add(
        Action.command("bgrewriteaof", 1, this::rewrite)
            .flags(ADMIN, NOSCRIPT)
            .help("", "Begin to replace the AOF by a shorter one."));
    table.add(
        Action.command("lastsave", 1, request -> request.reply().integer(saver.lastSaveSeconds()))
            .flags(LOADING, STALE, FAST)
            .in(Category.ADMIN, Category.DANGEROUS)
            .withTips("nondeterministic_output")
            .help("", "Tell the Unix time of the last save that worked."));
  }

  private void save(Call call) {
    requireNoSave();
    Deferred reply = call.defer();
    saver.save(
        failure ->
            reply.complete(
                out -> {
                  if (failure != null) {
                    throw new CommandException("ERR Cannot save: " + failure.getMessage());
                  }
                  out.ok();
                }));
  }

  private void saveInBackground(Request request) {
    boolean schedule = request.size() == 2 && request.keyword(1).equals("schedule");
    if (request.size() > 1 && !schedule) {
      throw CommandException.syntax();
    }
    requireNoSave();
    if (rewriter.isRunning() && !schedule && request.mayBlock()) {
      throw new CommandException(
          "ERR Another child process is active (AOF?): can't BGSAVE right now. Use BGSAVE SCHEDULE"
              + " in order to schedule a BGSAVE whenever possible.");
    }
    begin(request, "Background saving", saver::save);
  }

  private void rewrite(Request request) {
    if (rewriter.isRunning()) {
      throw new CommandException("ERR Background append only file rewriting already in progress");
    }
    begin(request, "Background append only file rewriting", rewriter::request);
  }

  /** Within a transaction it has to wait, or the snapshot would hold half of that. */
  private void begin(Request request, String what, Runnable job) {
    boolean now = request.mayBlock() && !snapshots.isBusy();
    job.run();
    if (now) {
      snapshots.beginNext();
    }
    request.reply().status(what + (now ? " started" : " scheduled"));
  }

  private void requireNoSave() {
    if (saver.isSaving()) {
      throw new CommandException("ERR Background save already in progress");
    }
  }
}
