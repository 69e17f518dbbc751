package dev.picket.sentinel.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.picket.sentinel.status.Json;
import io.vertx.core.buffer.Buffer;

/** A response, which any number of requests may share. */
record Answer(int code, String contentType, Buffer body) {
  static Answer text(int code, String line) {
    return new Answer(
        code, "text/plain; charset=utf-8", Buffer.buffer((line + "\n").getBytes(UTF_8)));
  }

  static Answer json(Object value) {
    return new Answer(
        200, "application/json", Buffer.buffer((Json.write(value) + "\n").getBytes(UTF_8)));
  }
}
