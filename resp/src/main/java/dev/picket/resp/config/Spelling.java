package dev.picket.resp.config;

import java.util.Comparator;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Guesses what a misspelt word was meant to be. */
public final class Spelling {
  private Spelling() {}

  /** The candidate whose name is nearest, if any is near. Of equals, the first. */
  public static <T> Optional<T> closest(
      String typed, Stream<T> candidates, Function<T, String> name) {
    LevenshteinDistance distance = new LevenshteinDistance(Math.max(2, typed.length() / 4));
    return candidates
        .filter(known -> distance.apply(typed, name.apply(known)) >= 0)
        .min(Comparator.comparing(known -> distance.apply(typed, name.apply(known))));
  }
}
