package dev.picket.sentinel.status;

import com.google.gson.FieldNamingPolicy;
import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonDeserializer;
import com.google.gson.JsonElement;
import com.google.gson.JsonPrimitive;
import com.google.gson.JsonSerializer;
import java.util.Arrays;
import java.util.Locale;

/** JSON as operators get it: fields in snake_case, constants in kebab-case, and nulls spelt out. */
public final class Json {
  private static final Gson GSON =
      new GsonBuilder()
          .setFieldNamingPolicy(FieldNamingPolicy.LOWER_CASE_WITH_UNDERSCORES)
          .serializeNulls()
          .disableHtmlEscaping()
          .registerTypeHierarchyAdapter(
              Enum.class,
              (JsonSerializer<Enum<?>>) (value, type, context) -> new JsonPrimitive(word(value)))
          .registerTypeHierarchyAdapter(
              Enum.class,
              (JsonDeserializer<Object>)
                  (json, type, context) ->
                      Arrays.stream(((Class<?>) type).getEnumConstants())
                          .filter(constant -> word((Enum<?>) constant).equals(json.getAsString()))
                          .findFirst()
                          .orElse(null))
          .create();

  private Json() {}

  public static String write(Object value) {
    return GSON.toJson(value);
  }

  public static JsonElement tree(Object value) {
    return GSON.toJsonTree(value);
  }

  /** A constant that this release does not know is read as null. */
  public static <T> T read(String text, Class<T> type) {
    return GSON.fromJson(text, type);
  }

  /** A constant as JSON, metrics and settings spell it. */
  public static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
