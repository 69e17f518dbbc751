package dev.picket.tests;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackages;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.lang.ArchRule;
import com.tngtech.archunit.lang.syntax.elements.GivenClassesConjunction;
import java.io.File;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.TimeUnit;
import java.util.random.RandomGenerator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The directions between the modules, and the purity that lets a simulation run the decisions. */
class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(location -> !location.contains("/test-classes/"))
          .importPackages("dev.picket");

  private static final String[] DECISIONS = {
    "dev.picket.monitor..", "dev.picket.failover..", "dev.picket.election.vote.."
  };

  /** What the decisions are handed, besides the links. */
  private static final Pattern SEAMS =
      Pattern.compile(
          "dev\\.picket\\.(resp\\.log\\.(Log|Level)|election\\.(SharedLog|GroupView))(\\$.*)?");

  /** The ways to reach the outside world from within the packages that decisions may use. */
  private static final Pattern IMPURE_MEMBERS =
      Pattern.compile(
          """
          java\\.lang\\.(System\\.(?!arraycopy)|Thread|Runtime\\.|Process|(Strict)?Math\\.random)
          | java\\.lang\\.Object\\.(wait|notify)
          | java\\.util\\.(Random|SplittableRandom|Timer|Date|\\w*Calendar|UUID\\.randomUUID)
          | java\\.util\\.Collections\\.shuffle\\(java\\.util\\.List\\)
          | java\\.util\\.random\\.(RandomGeneratorFactory|RandomGenerator\\.(getDefault|of)\\()
          | java\\.util\\..*\\.parallel
          """,
          Pattern.COMMENTS);

  @ParameterizedTest(name = "{0} may use: {1}")
  @CsvSource({
    "resp, resp",
    "monitor, resp",
    "election, resp",
    "failover, monitor election resp",
    "sentinel, failover monitor election resp",
    "store, resp",
    "cli, sentinel store resp"
  })
  void modulesDependInOneDirection(String module, String mayUse) {
    String[] allowed =
        Stream.of((module + " " + mayUse).split(" ", -1))
            .map(name -> "dev.picket." + name + "..")
            .toArray(String[]::new);
    noClasses()
        .that()
        .resideInAPackage(allowed[0])
        .should()
        .dependOnClassesThat(
            resideInAnyPackage("dev.picket..").and(resideOutsideOfPackages(allowed)))
        .check(PRODUCT);
  }

  @Test
  void onlyElectionKnowsRatis() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.picket.election..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("org.apache.ratis..")
        .check(PRODUCT);
  }

  @Test
  void decisionsHaveNoIoClockThreadOrRandomSourceOfTheirOwn() {
    purity(classes().that().resideInAnyPackage(DECISIONS)).check(PRODUCT);
  }

  @Test
  void amongTheDecisionsOnlyFailoverUsesGson() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.picket.monitor..", "dev.picket.election.vote..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("com.google.gson..")
        .check(PRODUCT);
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        ReadsTheClock.class,
        ReadsTheDate.class,
        ReadsAFile.class,
        StartsAThread.class,
        RollsDice.class
      })
  void thePurityRuleCatches(Class<?> offender) {
    var rule = purity(classes().that().areAssignableTo(offender));
    assertThat(rule.evaluate(new ClassFileImporter().importClasses(offender)).hasViolation())
        .isTrue();
  }

  private static ArchRule purity(GivenClassesConjunction decisions) {
    return decisions
        .should()
        .onlyDependOnClassesThat(
            resideInAnyPackage(DECISIONS)
                .or(
                    resideInAnyPackage(
                        "", // primitives and their arrays
                        "dev.picket.resp.link",
                        "java.lang",
                        "java.lang.annotation",
                        "java.lang.invoke",
                        "java.nio.charset",
                        "java.util",
                        "java.util.function",
                        "java.util.random",
                        "java.util.regex",
                        "java.util.stream",
                        "org.jspecify..",
                        "com.google.errorprone..",
                        "com.google.gson.."))
                .or(belongToAnyOf(Duration.class, TimeUnit.class))
                .or(describe("are seams", type -> SEAMS.matcher(type.getName()).matches())))
        .andShould()
        .onlyAccessMembersThat(
            describe(
                "are pure", member -> !IMPURE_MEMBERS.matcher(member.getFullName()).lookingAt()));
  }

  static final class ReadsTheClock {
    final long now = System.nanoTime();
  }

  static final class ReadsTheDate {
    final Instant now = Instant.now();
  }

  static final class ReadsAFile {
    final boolean exists = new File("state").exists();
  }

  static final class StartsAThread {
    final Thread thread = new Thread(() -> {});
  }

  static final class RollsDice {
    final int roll = RandomGenerator.getDefault().nextInt();
  }
}
