package dev.picket.tests.store.differential;

import dev.picket.tests.store.differential.Template.Part;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Function;

/** What the names in a {@link Template} stand for. Pools are small, so that commands meet. */
final class Vocabulary {
  private static final Map<String, Part> NAMED = new HashMap<>();
  private static final String MAX = String.valueOf(Long.MAX_VALUE);
  private static final String MIN = String.valueOf(Long.MIN_VALUE);

  static {
    keys();
    numbers();
    data();
    times();
    scripts();
    bits();
    places();
  }

  private Vocabulary() {}

  static Part named(String name) {
    return Objects.requireNonNull(NAMED.get(name), name);
  }

  static boolean isKey(String word) {
    return word.contains(":");
  }

  private static void scripts() {
    NAMED.put("scripted", form(Scripts.COMMANDS));
    NAMED.put("caller", words(Scripts.CALLERS.toArray(String[]::new)));
    NAMED.put("mover", words(Scripts.MOVER));
    NAMED.put("formatter", words(Scripts.FORMATTER));
    NAMED.put("searcher", words(Scripts.SEARCHER));
    NAMED.put("library", words(Scripts.LIBRARY));
    NAMED.put("lua-pattern", word(Scripts::pattern));
  }

  private static void keys() {
    List<String> types = List.of("string", "hash", "list", "set", "zset");
    NAMED.put(
        "key",
        rarely(
            40,
            words("", "k:\0\u00ff\r\n"),
            word(random -> types.get(random.nextInt(types.size())) + ":" + random.nextInt(4))));
    for (String type : types) {
      NAMED.put(type, rarely(25, named("key"), word(random -> type + ":" + random.nextInt(4))));
    }
    // Only these keys are sure to have one score for all members, as ranges of bytes need.
    NAMED.put("lex", words("lex:0", "lex:1"));
    // Redis's SORT takes a sorted set out of its compact form, so it gets copies.
    NAMED.put("sorted", words("sorted:0", "sorted:1", "sorted:2"));
    // These stay short, since how much LCS may compare depends on the store's heap.
    NAMED.put("text", words("text:0", "text:1", "text:2"));
    NAMED.put("operand", form("<zset>|<zset>|<set>"));
    for (String name : List.of("list", "set", "zset", "operand")) {
      NAMED.put(name + "s", form("(1 @|2 @ @|3 @ @ @)".replace("@", "<" + name + ">")));
    }
    NAMED.put(
        "db", rarely(4, form("-1|16|4294967296|" + MAX), rarely(4, number(0, 16), number(0, 2))));
    NAMED.put(
        "glob", words("*", "*1*", "?", "[a-c]*", "[^a]*", "s*:[01]", "\\a", "*:?", "", "[", "**"));
  }

  private static void numbers() {
    Part edge =
        words(
            MAX,
            MIN,
            "-" + MAX,
            "9223372036854775808",
            "2147483647",
            "2147483648",
            "-2147483649",
            "4294967296",
            "-0",
            "+1",
            "01",
            "1.0",
            " 1");
    NAMED.put("integer", rarely(10, edge, number(-20, 20)));
    NAMED.put("index", rarely(15, edge, rarely(4, number(-700, 700), number(-6, 7))));
    NAMED.put("count", rarely(15, edge, rarely(10, number(0, 200), number(-1, 5))));
    // Redis would try to answer a huge negative count.
    NAMED.put(
        "draws",
        rarely(
            15,
            words(MAX, MIN, "4611686018427387904"),
            rarely(3, number(-300, 300), number(-5, 6))));
    NAMED.put(
        "offset",
        rarely(15, words(MAX, MIN, "536870912", "-1"), rarely(8, number(0, 3000), number(0, 12))));
    NAMED.put("rank", rarely(15, words(MAX, "-" + MAX, "0"), number(-3, 4)));
    Part odd =
        words(
            "inf",
            "-inf",
            "+inf",
            "Infinity",
            "nan",
            "-0",
            "0",
            "0.0",
            "1e308",
            "-1.7976931348623157e308",
            "1e309",
            "5e-324",
            "1e-400",
            "2.2250738585072014e-308",
            "0x10",
            "0x1.8p1",
            "0x",
            ".5",
            "5.",
            "1e",
            "1d",
            "1E2",
            " 1",
            "1 ",
            "",
            "1e17",
            "99999999999999999",
            "4611686018427387904",
            "4611686018427388928",
            "-4611686018427387904",
            "9007199254740993",
            MAX,
            "0.0001",
            "0.00001");
    Part fraction = word(random -> random.nextInt(-50, 50) + "." + random.nextInt(100));
    Part anyDouble = word(random -> String.valueOf(Double.longBitsToDouble(random.nextLong())));
    NAMED.put("float", rarely(8, odd, rarely(20, anyDouble, rarely(3, fraction, number(-5, 10)))));
    NAMED.put("plain-float", rarely(2, fraction, number(-50, 50)));
    NAMED.put("bound", rarely(5, words("-inf", "+inf"), prefixed(named("float"), "", "", "(")));
  }

  private static void data() {
    Part sized =
        word(
            random ->
                "x"
                    .repeat(
                        List.of(44, 45, 63, 64, 65, 254, 255, 256, 1100, 9000)
                            .get(random.nextInt(10))));
    // Only one has a zero byte, at which Redis's SORT ALPHA stops comparing.
    Part odd =
        words(
            "",
            "n\0l",
            "\u00ff\u0080",
            "\r\n",
            "A",
            "a b",
            "007",
            "-0",
            "1.5",
            MAX,
            MIN,
            "9223372036854775808");
    NAMED.put("whole", rarely(4, number(-400, 400), number(0, 8)));
    NAMED.put(
        "member",
        rarely(
            40,
            sized,
            rarely(10, odd, rarely(2, words("a", "b", "c", "ab", "d"), named("whole")))));
    NAMED.put(
        "value",
        rarely(
            8, word(random -> bytes(random, 0, 256)), form("<member>|<member>|<integer>|<float>")));
    NAMED.put(
        "lex-bound",
        rarely(4, words("-", "+", "-", "+", "a", "+a"), prefixed(named("member"), "[", "(")));
    NAMED.put("letters", word(random -> bytes(random, 'a', 'e')));
    NAMED.put("spread", number(-400, 400));
    NAMED.put("many-members", Template.repeated(named("spread"), 30, 900));
    NAMED.put("many-fields", Template.repeated(form("<spread> <whole>"), 30, 900));
    NAMED.put("many-scores", Template.repeated(form("<plain-float> <spread>"), 30, 300));
    NAMED.put("many-ties", Template.repeated(form("0 <spread>"), 30, 300));
    NAMED.put("weight-key", prefixed(named("whole"), "w:"));
    NAMED.put("record-key", prefixed(named("whole"), "r:"));
    NAMED.put("get", words("#", "w:*", "r:*->f", "r:*->", "r:*", "list:*", "nostar"));
  }

  /** Deadlines are far off or long past. Spans differ so widely that no two come close. */
  private static void times() {
    long far = 2 * Latitude.LAST_DATE_SECONDS;
    Part bad = words("0", "-1", "-100000", MAX, MIN, "1.5");
    NAMED.put(
        "seconds",
        rarely(6, bad, word(random -> String.valueOf(random.nextLong(far, 100_000 * far)))));
    NAMED.put(
        "far-millis",
        word(random -> String.valueOf(random.nextLong(1000 * far, 100_000_000 * far))));
    NAMED.put("millis", rarely(6, bad, named("far-millis")));
    NAMED.put("date", rarely(6, bad, words("1", "4102444800", "4102444801", "4202444800")));
    NAMED.put(
        "date-millis",
        rarely(6, bad, words("1", "4102444800000", "4102444800499", "4102444800500")));
    NAMED.put(
        "timeout", rarely(8, words("-1", "x", "nan", "inf", "1e300", ""), words("0.001", "1e-3")));
  }

  private static void bits() {
    NAMED.put("bit", rarely(10, named("integer"), number(0, 2)));
    NAMED.put(
        "bit-offset",
        rarely(
            15,
            words("-1", "4294967296", MAX, "#", "#-1"),
            rarely(8, number(0, 3000), number(0, 100))));
    Part width = rarely(3, number(0, 66), words("1", "4", "8", "63", "64"));
    NAMED.put("field-type", prefixed(width, "i", "u"));
    NAMED.put("field-offset", rarely(3, prefixed(number(0, 6), "#"), named("bit-offset")));
    NAMED.put("field", form("<field-type> <field-offset>"));
    NAMED.put(
        "wide",
        rarely(
            3,
            word(random -> String.valueOf(random.nextLong() >> random.nextInt(64))),
            named("integer")));
    // No other command edits these, since Redis does not survive every damaged value.
    NAMED.put("hll", rarely(25, words("other:0"), words("hll:0", "hll:1", "hll:2", "hll:3")));
    NAMED.put("element", word(random -> bytes(random, 0, 256)));
    NAMED.put("many-elements", Template.repeated(named("element"), 30, 1500));
  }

  /** No two members are equally far from anywhere, since Redis puts such in no set order. */
  private static void places() {
    NAMED.put("geo", rarely(40, words("other:0"), words("geo:0", "geo:1", "geo:2")));
    double[][] centers = {{13, 38}, {0, 0}, {180, -20}, {-70, 70}, {100, -83}};
    Part place =
        (random, words) -> {
          double[] center = centers[random.nextInt(centers.length)];
          double spread = Math.pow(10, random.nextInt(-2, 3));
          words.add(
              String.valueOf(Math.IEEEremainder(center[0] + spread * random.nextGaussian(), 360)));
          words.add(
              String.valueOf(Math.IEEEremainder(center[1] + spread * random.nextGaussian(), 170)));
        };
    NAMED.put("good-place", place);
    NAMED.put("place", rarely(30, form("180.5 <plain-float>|-0 -85.06|inf 1e30|nan 0"), place));
    NAMED.put("many-places", Template.repeated(form("<good-place> <spread>"), 30, 200));
    NAMED.put("unit", words("m", "km", "KM", "ft", "mi"));
    NAMED.put(
        "length",
        rarely(
            15,
            words("0", "-1", "inf", "1e300", "1e-300"),
            word(random -> String.valueOf(Math.pow(10, random.nextDouble(0, 5.5))))));
    NAMED.put(
        "area",
        form(
            "(FROMMEMBER <member>|FROMLONLAT <place>) (BYRADIUS <length>|BYBOX <length> <length>) <unit>"));
    NAMED.put("order", form("[ASC|DESC] [COUNT <count> [ANY]]"));
  }

  private static String bytes(Random random, int from, int below) {
    StringBuilder bytes = new StringBuilder();
    random.ints(random.nextInt(20), from, below).forEach(value -> bytes.append((char) value));
    return bytes.toString();
  }

  private static Part form(String form) {
    return Template.part("(" + form + ")");
  }

  private static Part word(Function<Random, String> maker) {
    return (random, words) -> words.add(maker.apply(random));
  }

  private static Part words(String... choices) {
    return word(random -> choices[random.nextInt(choices.length)]);
  }

  private static Part number(int from, int below) {
    return word(random -> String.valueOf(random.nextInt(from, below)));
  }

  private static Part prefixed(Part part, String... prefixes) {
    return (random, words) -> {
      part.accept(random, words);
      words.add(prefixes[random.nextInt(prefixes.length)] + words.remove(words.size() - 1));
    };
  }

  private static Part rarely(int oneIn, Part rare, Part usual) {
    return (random, words) -> (random.nextInt(oneIn) == 0 ? rare : usual).accept(random, words);
  }
}
