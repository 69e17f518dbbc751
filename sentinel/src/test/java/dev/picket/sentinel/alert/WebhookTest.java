package dev.picket.sentinel.alert;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WebhookTest {
  @TempDir Path dir;

  @Test
  void secretsComeFromFilesAsEditorsSaveThem() throws Exception {
    Files.writeString(dir.resolve("url"), "\uFEFFhttp://me:p%40ss@127.0.0.1:9093\r\n");
    Files.writeString(dir.resolve("key"), "k e y\n", UTF_16);
    Files.writeString(dir.resolve("headers"), "A: 1\r\n\r\nB:2\r\n");
    Webhook webhook =
        Samples.webhooks(
                dir,
                "#picket sentinel webhook file:url FORMAT Alertmanager secret-file key header-file headers # ours")
            .get(0);
    assertThat(webhook.target().getPath()).isEqualTo("/api/v2/alerts");
    assertThat(webhook.secret).isEqualTo("k e y");
    assertThat(webhook.headers)
        .containsEntry("A", "1")
        .containsEntry("B", "2")
        .containsEntry("Authorization", "Basic bWU6cEBzcw==");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          webhook | takes at least 1
          webhook s3cret | http:// or https://
          webhook ftp://127.0.0.1/s3cret | http:// or https://
          webhook "http://127.0.0.1/s3cret x" | percent-encoded
          webhook http://127.0.0.1:70000/s3cret | port
          webhook file:s3cret | read the URL file: No such file
          webhook http://127.0.0.1/ s3cret | takes one value
          webhook http://127.0.0.1/ format json s3cret x | option number 2
          webhook http://127.0.0.1/ format s3cret | json, slack, alertmanager
          webhook http://127.0.0.1/ events failover,s3cret | master-down
          webhook http://127.0.0.1/ header s3cret | Name: value
          webhook http://127.0.0.1/ header "A: s3cret\\r\\nB: c" | printable ASCII
          webhook http://127.0.0.1/ header "Host: s3cret" | Host cannot be set
          webhook http://127.0.0.1/ header "A: s3cret | Unbalanced
          webhook http://127.0.0.1/ secret #s3cret | takes one value
          webhook http://127.0.0.1/ secret-file s3cret | No such file
          webhook https://127.0.0.1/ ca-file s3cret | No such file
          webhook http://127.0.0.1/s3cret timeout-milliseconds 5s | from 1 to 60000
          webhok http://127.0.0.1/s3cret | Did you mean
          web-hook http://127.0.0.1/s3cret | Did you mean
          http://127.0.0.1/s3cret | Unrecognized
          http-pass s3cret s3cret | takes 1
          """)
  void anErrorNamesTheCauseAndNoSecret(String line, String cause) {
    ConfigException error =
        assertThrows(ConfigException.class, () -> Samples.webhooks(dir, "sentinel " + line));
    assertThat(error.getMessage()).contains(cause).doesNotContain("s3cret");
    assertThat(error.line().map(ConfigLine::text).orElseThrow()).doesNotContain("s3cret");
  }
}
