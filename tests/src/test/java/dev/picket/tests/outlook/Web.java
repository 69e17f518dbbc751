package dev.picket.tests.outlook;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import dev.picket.tests.fixture.Io;
import dev.picket.tests.fixture.Wait;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;

/** An HTTP client of one server on loopback. A server that cannot be reached fails an assertion. */
record Web(HttpClient client, String base) {
  static Web at(int port) {
    return new Web(
        HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build(),
        "http://127.0.0.1:" + port);
  }

  HttpResponse<String> ask(String method, String path, String... headers) {
    HttpRequest.Builder request =
        HttpRequest.newBuilder(URI.create(base + path))
            .timeout(Wait.LIMIT)
            .method(method, HttpRequest.BodyPublishers.noBody());
    if (headers.length > 0) {
      request.headers(headers);
    }
    return Io.get(
        () -> {
          try {
            return client.send(request.build(), HttpResponse.BodyHandlers.ofString());
          } catch (IOException e) {
            throw new AssertionError(base + path + ": " + e, e);
          }
        });
  }

  HttpResponse<String> get(String path, String... headers) {
    return ask("GET", path, headers);
  }

  JsonElement json(String path) {
    HttpResponse<String> response = get(path);
    assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    return JsonParser.parseString(response.body());
  }

  List<JsonObject> objects(String path) {
    return json(path).getAsJsonArray().asList().stream().map(JsonElement::getAsJsonObject).toList();
  }

  /** The value at a path such as {@code masters.0.name}, as text. */
  static String at(JsonElement json, String path) {
    JsonElement found = json;
    for (String step : path.split("\\.", -1)) {
      // An assertion, so that a wait goes on until the path is there.
      if (found == null
          || found.isJsonNull()
          || (found.isJsonArray() && found.getAsJsonArray().size() <= Integer.parseInt(step))) {
        throw new AssertionError("no " + path + " in " + json);
      }
      found =
          found.isJsonArray()
              ? found.getAsJsonArray().get(Integer.parseInt(step))
              : found.getAsJsonObject().get(step);
    }
    return found != null && found.isJsonPrimitive() ? found.getAsString() : String.valueOf(found);
  }
}
