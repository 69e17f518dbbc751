package dev.picket.tests.bench;

/** What a figure counts. Less is better, except for rates. */
enum Unit {
  MILLIS(" ms"),
  WRITES(""),
  CPU_PERCENT("%"),
  MEGABYTES(" MB"),
  BYTES(" bytes"),
  THOUSANDS_A_SECOND("k/s");

  final String suffix;

  Unit(String suffix) {
    this.suffix = suffix;
  }

  boolean moreIsBetter() {
    return this == THOUSANDS_A_SECOND;
  }
}
