package dev.picket.tests.bench;

import java.util.function.Consumer;

/** One experiment, which gives one or more rows of the table. Each trial gets fresh processes. */
record Measure(String name, int trials, Consumer<Trial> trial) {}
