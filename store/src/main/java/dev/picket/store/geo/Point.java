package dev.picket.store.geo;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.server.CommandException;
import dev.picket.store.collection.Doubles;
import dev.picket.store.engine.Request;
import java.math.BigDecimal;
import java.math.RoundingMode;

/** A place on Redis's Earth, which is a sphere, in degrees. */
record Point(double longitude, double latitude) {
  static final double MAX_LONGITUDE = 180;

  /** Where the Mercator map ends. */
  static final double MAX_LATITUDE = 85.05112878;

  static final double EARTH_RADIUS_METERS = 6372797.560856;
  static final double RADIANS_PER_DEGREE = Math.PI / 180;

  private static final String NOT_A_FLOAT = "ERR value is not a valid float";

  /** Reads a longitude, and the latitude after it. */
  static Point parse(Request request, int index) {
    double longitude = Doubles.parse(request.arg(index), NOT_A_FLOAT);
    double latitude = Doubles.parse(request.arg(index + 1), NOT_A_FLOAT);
    if (Math.abs(longitude) > MAX_LONGITUDE || Math.abs(latitude) > MAX_LATITUDE) {
      throw new CommandException(
          "ERR invalid longitude,latitude pair " + fixed(longitude, 6) + "," + fixed(latitude, 6));
    }
    return new Point(longitude, latitude);
  }

  /** The text that C's {@code %.*f} gives. */
  static String fixed(double number, int decimals) {
    if (Double.isInfinite(number)) {
      return Doubles.format(number);
    }
    return (Math.copySign(1, number) < 0 ? "-" : "")
        + new BigDecimal(Math.abs(number))
            .setScale(decimals, RoundingMode.HALF_EVEN)
            .toPlainString();
  }

  void writeTo(RespWriter out) {
    out.array(2).decimal(digits(longitude)).decimal(digits(latitude));
  }

  private static String digits(double degrees) {
    return new BigDecimal(degrees)
        .setScale(17, RoundingMode.HALF_EVEN)
        .stripTrailingZeros()
        .toPlainString();
  }

  /** Along the great circle, by the haversine formula. */
  double metersTo(Point other) {
    double across =
        Math.sin((other.longitude * RADIANS_PER_DEGREE - longitude * RADIANS_PER_DEGREE) / 2);
    if (across == 0) {
      return metersToLatitudeOf(other);
    }
    double from = latitude * RADIANS_PER_DEGREE;
    double to = other.latitude * RADIANS_PER_DEGREE;
    double along = Math.sin((to - from) / 2);
    double haversine = along * along + Math.cos(from) * Math.cos(to) * across * across;
    return 2 * EARTH_RADIUS_METERS * Math.asin(Math.sqrt(Math.min(1, haversine)));
  }

  double metersToLatitudeOf(Point other) {
    return EARTH_RADIUS_METERS
        * Math.abs(other.latitude * RADIANS_PER_DEGREE - latitude * RADIANS_PER_DEGREE);
  }
}
