package dev.picket.store.geo;

import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.Flag;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.zset.ZSetValue;
import org.jspecify.annotations.Nullable;

/** What one of the searching commands asks for. */
final class Query {
  /** The ways to put the question. */
  enum Form {
    RADIUS(1),
    RADIUS_BY_MEMBER(1),
    SEARCH(1),
    SEARCH_AND_STORE(2);

    final int sourceIndex;

    Form(int sourceIndex) {
      this.sourceIndex = sourceIndex;
    }
  }

  private final Request request;
  private final Form form;
  private final boolean searches;
  private final @Nullable ZSetValue source;
  private boolean fromMember;
  private boolean fromPoint;

  /** Like the shape, it may be null only if there is no source. */
  @Nullable Point center;

  @Nullable Shape shape;
  byte @Nullable [] target;
  boolean storesDistances;
  boolean withDistance;
  boolean withHash;
  boolean withCoordinates;
  boolean sorted;
  boolean descending;
  boolean any;

  /** 0 for no limit. */
  long count;

  Query(Request request, Form form, @Nullable ZSetValue source) {
    this.request = request;
    this.form = form;
    this.source = source;
    searches = form == Form.SEARCH || form == Form.SEARCH_AND_STORE;
    int at = readFixedWords();
    while (at < request.size()) {
      at += readOption(at);
    }
    check();
    sorted |= count > 0 && !any;
  }

  /** Returns where the options begin. */
  private int readFixedWords() {
    return switch (form) {
      case RADIUS -> {
        center = Point.parse(request, 2);
        shape = Shape.parseCircle(request, 4);
        yield 6;
      }
      case RADIUS_BY_MEMBER -> {
        if (source != null) {
          center = placeOf(source, request.arg(2));
          shape = Shape.parseCircle(request, 3);
        }
        yield 5;
      }
      case SEARCH -> 2;
      case SEARCH_AND_STORE -> {
        target = request.arg(1);
        yield 3;
      }
    };
  }

  /** Returns how many words the option has. */
  private int readOption(int at) {
    String option = request.keyword(at);
    switch (option) {
      case "withdist" -> withDistance = true;
      case "withhash" -> withHash = true;
      case "withcoord" -> withCoordinates = true;
      case "any" -> any = true;
      case "asc", "desc" -> {
        sorted = true;
        descending = option.equals("desc");
      }
      case "count" -> {
        require(at + 1 < request.size());
        count = request.integer(at + 1);
        if (count <= 0) {
          throw new CommandException("ERR COUNT must be > 0");
        }
        return 2;
      }
      default -> {
        return searches ? readSearchOption(option, at) : readTarget(option, at);
      }
    }
    return 1;
  }

  private int readTarget(String option, int at) {
    storesDistances = option.equals("storedist");
    require(storesDistances || option.equals("store"));
    require(at + 1 < request.size() && request.command().has(Flag.WRITE));
    target = request.arg(at + 1);
    return 2;
  }

  private int readSearchOption(String option, int at) {
    int following = request.size() - at - 1;
    return switch (option) {
      case "storedist" -> {
        require(form == Form.SEARCH_AND_STORE);
        storesDistances = true;
        yield 1;
      }
      case "frommember" -> {
        require(following >= 1 && !fromPoint);
        fromMember = true;
        center = source == null ? null : placeOf(source, request.arg(at + 1));
        yield 2;
      }
      case "fromlonlat" -> {
        require(following >= 2 && !fromMember);
        fromPoint = true;
        center = Point.parse(request, at + 1);
        yield 3;
      }
      case "byradius" -> {
        require(following >= 2 && (shape == null || shape.round()));
        shape = Shape.parseCircle(request, at + 1);
        yield 3;
      }
      case "bybox" -> {
        require(following >= 3 && (shape == null || !shape.round()));
        shape = Shape.parseBox(request, at + 1);
        yield 4;
      }
      default -> throw CommandException.syntax();
    };
  }

  private void check() {
    if (target != null && details() > 0) {
      throw new CommandException(
          "ERR "
              + (searches ? "GEOSEARCHSTORE" : "STORE option in GEORADIUS")
              + " is not compatible with WITHDIST, WITHHASH and WITHCOORD options");
    }
    if (searches && !fromMember && !fromPoint) {
      throw exactlyOneOf("FROMMEMBER or FROMLONLAT");
    }
    if (searches && shape == null) {
      throw exactlyOneOf("BYRADIUS and BYBOX");
    }
    if (any && count == 0) {
      throw new CommandException("ERR the ANY argument requires COUNT argument");
    }
  }

  /** How many things the reply gives beside each name. */
  int details() {
    return (withDistance ? 1 : 0) + (withHash ? 1 : 0) + (withCoordinates ? 1 : 0);
  }

  KeyEvent storeEvent() {
    return searches ? KeyEvent.GEOSEARCHSTORE : KeyEvent.GEORADIUSSTORE;
  }

  private CommandException exactlyOneOf(String options) {
    return new CommandException(
        "ERR exactly one of " + options + " can be specified for " + request.text(0));
  }

  private static Point placeOf(ZSetValue places, byte[] member) {
    double score = places.score(member);
    if (Double.isNaN(score)) {
      throw new CommandException("ERR could not decode requested zset member");
    }
    return Cell.pointOf(score);
  }

  private static void require(boolean wellFormed) {
    if (!wellFormed) {
      throw CommandException.syntax();
    }
  }
}
