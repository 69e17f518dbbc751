package dev.picket.store.zset;

import dev.picket.resp.server.CommandException;
import dev.picket.store.collection.CompactLimits;
import dev.picket.store.collection.Doubles;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;

/** One ZADD or ZINCRBY. */
final class Addition {
  private final Request request;
  private final double[] scores;
  private int first = 2;
  private boolean onlyNew;
  private boolean onlyKnown;
  private boolean onlyHigher;
  private boolean onlyLower;
  private boolean countsChanged;
  private boolean increments;

  Addition(Request request, boolean increments) {
    this.request = request;
    this.increments = increments;
    while (first < request.size() && readOption(first)) {
      first++;
    }
    checkOptions(request.size() - first);
    scores = new double[(request.size() - first) / 2];
    for (int i = 0; i < scores.length; i++) {
      scores[i] = Doubles.parse(request.arg(first + 2 * i), "ERR value is not a valid float");
    }
  }

  private boolean readOption(int index) {
    byte[] word = request.arg(index);
    // Most often it is a score, which need not be made into text.
    switch (word.length == 0 || word[0] <= '9' ? "" : request.keyword(index)) {
      case "nx" -> onlyNew = true;
      case "xx" -> onlyKnown = true;
      case "gt" -> onlyHigher = true;
      case "lt" -> onlyLower = true;
      case "ch" -> countsChanged = true;
      case "incr" -> increments = true;
      default -> {
        return false;
      }
    }
    return true;
  }

  private void checkOptions(int wordsLeft) {
    if (wordsLeft == 0 || wordsLeft % 2 != 0) {
      throw CommandException.syntax();
    }
    if (onlyNew && onlyKnown) {
      throw new CommandException("ERR XX and NX options at the same time are not compatible");
    }
    if (onlyNew ? onlyHigher || onlyLower : onlyHigher && onlyLower) {
      throw new CommandException(
          "ERR GT, LT, and/or NX options at the same time are not compatible");
    }
    if (increments && wordsLeft > 2) {
      throw new CommandException("ERR INCR option supports a single increment-element pair");
    }
  }

  void run(CompactLimits limits) {
    ZSetValue zset = ZSetCommands.edit(request, request.arg(1));
    int added = 0;
    int changed = 0;
    double score = Double.NaN;
    for (int i = 0; i < scores.length; i++) {
      byte[] member = request.arg(first + 2 * i + 1);
      double old = zset.score(member);
      score = newScore(old, scores[i]);
      if (!Double.isNaN(score) && score != old) {
        added += zset.add(member, score, limits) ? 1 : 0;
        changed++;
      }
    }
    if (changed > 0) {
      request.db().edited(request.arg(1), zset);
      request.announce(increments ? KeyEvent.ZINCR : KeyEvent.ZADD, request.arg(1));
    }
    if (increments) {
      ZSetCommands.replyScore(request.reply(), score);
    } else {
      request.reply().integer(countsChanged ? changed : added);
    }
  }

  /** NaN stands for a member that is not there, and for one that the options leave alone. */
  private double newScore(double old, double given) {
    if (Double.isNaN(old)) {
      return onlyKnown ? Double.NaN : given;
    }
    if (onlyNew) {
      return Double.NaN;
    }
    double score = increments ? old + given : given;
    if (Double.isNaN(score)) {
      throw new CommandException("ERR resulting score is not a number (NaN)");
    }
    return (onlyHigher && score <= old) || (onlyLower && score >= old) ? Double.NaN : score;
  }
}
