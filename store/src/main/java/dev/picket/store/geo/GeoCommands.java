package dev.picket.store.geo;

import static dev.picket.resp.server.Flag.DENYOOM;
import static dev.picket.resp.server.Flag.READONLY;
import static dev.picket.resp.server.Flag.WRITE;

import dev.picket.resp.acl.Category;
import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.Command;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.server.CommandTable;
import dev.picket.resp.server.KeySpec;
import dev.picket.resp.server.KeyUse;
import dev.picket.store.collection.CompactSettings;
import dev.picket.store.engine.Action;
import dev.picket.store.engine.KeyEvent;
import dev.picket.store.engine.Request;
import dev.picket.store.zset.ZSetValue;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The commands for sorted sets whose scores stand for places. */
public final class GeoCommands {
  private static final String AROUND_POINT = "<key> <longitude> <latitude> <radius> M|KM|FT|MI";
  private static final String AROUND_MEMBER = "<key> <member> <radius> M|KM|FT|MI";
  private static final String AREA =
      "<key> FROMMEMBER <member> | FROMLONLAT <longitude> <latitude>"
          + " BYRADIUS <radius> | BYBOX <width> <height> M|KM|FT|MI";
  private static final String ORDER = " [ASC|DESC] [COUNT <count> [ANY]]";
  private static final String DETAILS = ORDER + " [WITHDIST] [WITHHASH] [WITHCOORD]";
  private static final String TARGET = DETAILS + " [STORE|STOREDIST <target>]";

  private final CompactSettings settings;

  private GeoCommands(CompactSettings settings) {
    this.settings = settings;
  }

  public static void addTo(CommandTable table, CompactSettings settings) {
    new GeoCommands(settings).commands().forEach(command -> table.add(command.in(Category.GEO)));
  }

  private List<Command> commands() {
    return List.of(
        Action.command("geoadd", -5, this::add)
            .flags(WRITE, DENYOOM)
            .key(KeyUse.UPDATE)
            .help(
                "<key> [NX|XX] [CH] <longitude> <latitude> <member> ...",
                "Add members at places, or move them."),
        reader("geodist", -4, GeoCommands::distance)
            .help("<key> <member> <member> [M|KM|FT|MI]", "Get the distance between two members."),
        reader("geopos", -2, GeoCommands::positions)
            .help("<key> [<member> ...]", "Get the longitudes and latitudes of members."),
        reader("geohash", -2, GeoCommands::geohashes)
            .help("<key> [<member> ...]", "Get the standard geohashes of members."),
        reader("geosearch", -7, search(Query.Form.SEARCH))
            .help(AREA + DETAILS, "Find the members within a circle or a box."),
        Action.command("geosearchstore", -8, search(Query.Form.SEARCH_AND_STORE))
            .flags(WRITE, DENYOOM)
            .keys(KeySpec.range(1, 1, 1, KeyUse.OVERWRITE), KeySpec.range(2, 2, 1, KeyUse.READ))
            .help(
                "<target> " + AREA + ORDER + " [STOREDIST]",
                "Store the members within a circle or a box."),
        storer("georadius", 6, Query.Form.RADIUS)
            .help(AROUND_POINT + TARGET, "Find or store the members near a place."),
        reader("georadius_ro", -6, search(Query.Form.RADIUS))
            .help(AROUND_POINT + DETAILS, "Find the members near a place."),
        storer("georadiusbymember", 5, Query.Form.RADIUS_BY_MEMBER)
            .help(AROUND_MEMBER + TARGET, "Find or store the members near a member."),
        reader("georadiusbymember_ro", -5, search(Query.Form.RADIUS_BY_MEMBER))
            .help(AROUND_MEMBER + DETAILS, "Find the members near a member."));
  }

  private static Command reader(String name, int arity, Action action) {
    return Action.command(name, arity, action).flags(READONLY).key(KeyUse.READ);
  }

  private Command storer(String name, int fixedWords, Query.Form form) {
    return Action.command(name, -fixedWords, search(form))
        .flags(WRITE, DENYOOM)
        .key(KeyUse.READ)
        .keys(
            new KeySpec.Keyword("STORE", fixedWords, KeyUse.OVERWRITE),
            new KeySpec.Keyword("STOREDIST", fixedWords, KeyUse.OVERWRITE));
  }

  private Action search(Query.Form form) {
    return request -> Search.run(request, form, settings.limits());
  }

  private void add(Request request) {
    Set<String> options = new HashSet<>();
    int first = 2;
    while (first < request.size() && List.of("nx", "xx", "ch").contains(request.keyword(first))) {
      options.add(request.keyword(first++));
    }
    int words = request.size() - first;
    if (words == 0 || words % 3 != 0 || (options.contains("nx") && options.contains("xx"))) {
      throw CommandException.syntax();
    }
    double[] scores = new double[words / 3];
    for (int i = 0; i < scores.length; i++) {
      scores[i] = (double) Cell.of(Point.parse(request, first + 3 * i), Cell.FINEST).firstScore();
    }
    byte[] key = request.arg(1);
    ZSetValue places = request.db().edit(key, ZSetValue.class, ZSetValue::new);
    int added = 0;
    int changed = 0;
    for (int i = 0; i < scores.length; i++) {
      byte[] member = request.arg(first + 3 * i + 2);
      double old = places.score(member);
      if (old != scores[i] && !options.contains(Double.isNaN(old) ? "xx" : "nx")) {
        added += places.add(member, scores[i], settings.limits()) ? 1 : 0;
        changed++;
      }
    }
    if (changed > 0) {
      request.db().edited(key, places);
      request.announce(KeyEvent.ZADD, key);
    }
    request.reply().integer(options.contains("ch") ? changed : added);
  }

  private static void distance(Request request) {
    if (request.size() > 5) {
      throw CommandException.syntax();
    }
    double unitMeters = request.size() == 5 ? Shape.parseUnit(request, 4) : 1;
    ZSetValue places = request.db().read(request.arg(1), ZSetValue.class);
    Point from = placeOf(places, request.arg(2));
    Point to = placeOf(places, request.arg(3));
    if (from == null || to == null) {
      request.reply().nil();
    } else {
      Search.writeDistance(request.reply(), from.metersTo(to) / unitMeters);
    }
  }

  private static void positions(Request request) {
    describeEach(request, Point::writeTo, RespWriter::nilArray);
  }

  private static void geohashes(Request request) {
    describeEach(request, (place, out) -> out.bulk(Cell.geohashOf(place)), RespWriter::nil);
  }

  private static void describeEach(
      Request request, BiConsumer<Point, RespWriter> known, Consumer<RespWriter> unknown) {
    ZSetValue places = request.db().read(request.arg(1), ZSetValue.class);
    RespWriter out = request.reply().array(request.size() - 2);
    for (byte[] member : request.args(2)) {
      Point place = placeOf(places, member);
      if (place == null) {
        unknown.accept(out);
      } else {
        known.accept(place, out);
      }
    }
  }

  private static @Nullable Point placeOf(@Nullable ZSetValue places, byte[] member) {
    double score = places == null ? Double.NaN : places.score(member);
    return Double.isNaN(score) ? null : Cell.pointOf(score);
  }
}
