package dev.picket.store.geo;

import dev.picket.resp.server.CommandException;
import dev.picket.store.collection.Doubles;
import dev.picket.store.engine.Request;
import java.util.LinkedHashSet;
import java.util.Set;

/**
 * A circle or a box, without its place.
 *
 * @param halfWidth in the unit, as is the half height; for a circle both are the radius
 */
record Shape(boolean round, double halfWidth, double halfHeight, double unitMeters) {
  /** Half the equator on the Mercator map. */
  private static final double HALF_MAP_METERS = 20037726.37;

  /**
   * Steps east and north to a cell and its neighbours, in the order of Redis's unsorted replies.
   */
  private static final int[][] AROUND = {
    {0, 0}, {0, 1}, {0, -1}, {1, 0}, {-1, 0}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}
  };

  /** Reads a radius and a unit. */
  static Shape parseCircle(Request request, int index) {
    double radius = Doubles.parse(request.arg(index), "ERR need numeric radius");
    if (radius < 0) {
      throw new CommandException("ERR radius cannot be negative");
    }
    return new Shape(true, radius, radius, parseUnit(request, index + 1));
  }

  /** Reads a width, a height and a unit. */
  static Shape parseBox(Request request, int index) {
    double width = Doubles.parse(request.arg(index), "ERR need numeric width");
    double height = Doubles.parse(request.arg(index + 1), "ERR need numeric height");
    if (width < 0 || height < 0) {
      throw new CommandException("ERR height or width cannot be negative");
    }
    return new Shape(false, width / 2, height / 2, parseUnit(request, index + 2));
  }

  /** Returns its length in meters. */
  static double parseUnit(Request request, int index) {
    return switch (request.keyword(index)) {
      case "m" -> 1;
      case "km" -> 1000;
      case "ft" -> 0.3048;
      case "mi" -> 1609.34;
      default ->
          throw new CommandException("ERR unsupported unit provided. please use M, KM, FT, MI");
    };
  }

  /** How far a point is from the center, or NaN if it is outside. */
  double metersWithin(Point center, Point point) {
    if (round) {
      double meters = center.metersTo(point);
      return meters > halfWidth * unitMeters ? Double.NaN : meters;
    }
    boolean outside =
        point.metersToLatitudeOf(center) > halfHeight * unitMeters
            || point.metersTo(new Point(center.longitude(), point.latitude()))
                > halfWidth * unitMeters;
    return outside ? Double.NaN : center.metersTo(point);
  }

  /** The cells in which to look: that of the center, and the neighbours that the shape reaches. */
  Set<Cell> cellsAround(Point center) {
    double rise = halfHeight * unitMeters / Point.EARTH_RADIUS_METERS / Point.RADIANS_PER_DEGREE;
    double north = center.latitude() + rise;
    double south = center.latitude() - rise;
    double poleward = center.latitude() < 0 ? south : north;
    double reach =
        halfWidth
            * unitMeters
            / Point.EARTH_RADIUS_METERS
            / Math.cos(poleward * Point.RADIANS_PER_DEGREE)
            / Point.RADIANS_PER_DEGREE;
    double east = center.longitude() + reach;
    double west = center.longitude() - reach;

    Cell middle = Cell.of(center, levelAt(center.latitude()));
    if (middle.level() > 1
        && (middle.moved(0, 1).north() < north
            || middle.moved(0, -1).south() > south
            || middle.moved(1, 0).east() < east
            || middle.moved(-1, 0).west() > west)) {
      middle = Cell.of(center, middle.level() - 1);
    }
    Set<Cell> cells = new LinkedHashSet<>();
    for (int[] step : AROUND) {
      boolean unreached =
          (step[0] > 0 && middle.east() > east)
              || (step[0] < 0 && middle.west() < west)
              || (step[1] > 0 && middle.north() > north)
              || (step[1] < 0 && middle.south() < south);
      if (!unreached || middle.level() == 1) {
        cells.add(middle.moved(step[0], step[1]));
      }
    }
    return cells;
  }

  /** The level whose cells are about as large as the shape. They narrow towards the poles. */
  private int levelAt(double latitude) {
    double radius = round ? halfWidth : Math.sqrt(halfWidth * halfWidth + halfHeight * halfHeight);
    if (radius * unitMeters == 0) {
      return Cell.FINEST;
    }
    int level = Math.abs(latitude) > 80 ? -3 : Math.abs(latitude) > 66 ? -2 : -1;
    for (double meters = radius * unitMeters; meters < HALF_MAP_METERS; meters *= 2) {
      level++;
    }
    return Math.max(1, Math.min(Cell.FINEST, level));
  }
}
