package dev.picket.cli.command;

import com.google.gson.JsonObject;
import dev.picket.cli.check.FileCheck;
import dev.picket.cli.check.Finding;
import dev.picket.cli.check.Finding.Severity;
import dev.picket.cli.check.FleetCheck;
import dev.picket.cli.client.Session;
import dev.picket.cli.terminal.Exit;
import dev.picket.cli.terminal.Failure;
import dev.picket.cli.terminal.Style;
import dev.picket.cli.terminal.Terminal;
import dev.picket.sentinel.status.Json;
import dev.picket.sentinel.status.Status;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code picket check}. */
@Command(
    name = "check",
    header = "Validate a file, or ask a fleet whether a failover would work now.",
    description = {
      "With a FILE, lists all that would keep a sentinel from starting on it. That opens no"
          + " connection and changes nothing, so it is safe beside a running sentinel.",
      "",
      "Without one, asks every sentinel, with the same login, about: quorum, eligible replicas, its"
          + " rights on each server, settings that differ, shared hosts, persistence, and a limit on"
          + " the writes lost in a split brain. Each finding says what to do."
    },
    exitCodeList = {
      "0:No error was found.",
      "1:A start, a failover or the test alert would not work.",
      FleetCommand.USAGE,
      FleetCommand.UNREACHABLE,
      "4:With --strict: there are warnings."
    },
    footer = {
      "  picket check /etc/picket/sentinel.conf",
      "  picket check -h 10.0.0.5 --test-alert"
    })
public final class CheckCommand extends FleetCommand {
  /** The longest time-out that a webhook can have. */
  private static final int WEBHOOK_PATIENCE_MILLIS = 60_000;

  @Parameters(paramLabel = "FILE", arity = "0..1", description = "A sentinel.conf.")
  private @Nullable Path file;

  @Option(names = "--master", paramLabel = "NAME", description = "Check only this master.")
  private @Nullable String name;

  @Option(
      names = "--test-alert",
      description = "Also have the sentinel send a test alert to each of its webhooks.")
  private boolean testAlert;

  @Option(names = "--strict", description = "Exit with 4 if there are warnings.")
  private boolean strict;

  @Override
  int run(Terminal terminal) {
    List<Finding> findings = new ArrayList<>();
    String verdict = file == null ? checkFleet(findings) : checkFile(file, findings);
    findings.sort(Comparator.comparing(Finding::severity));
    long errors = count(findings, Severity.ERROR);
    long warnings = count(findings, Severity.WARNING);
    if (json) {
      JsonObject result = new JsonObject();
      result.addProperty("ok", errors == 0);
      result.addProperty("verdict", verdict);
      result.add("findings", Json.tree(findings));
      terminal.json(result);
    } else {
      findings.forEach(finding -> print(terminal, finding));
      terminal.line(
          (errors == 0 ? Style.GOOD : Style.BAD).of(verdict),
          " Errors: ",
          errors,
          ", warnings: ",
          warnings,
          ".");
    }
    return errors > 0 ? Exit.FAILED : strict && warnings > 0 ? Exit.WARNING : Exit.OK;
  }

  private String checkFile(Path path, List<Finding> findings) {
    if (testAlert || name != null) {
      throw new Failure(
          Exit.USAGE, "--test-alert and --master need a running sentinel, so leave the file out.");
    }
    findings.addAll(FileCheck.of(path));
    return count(findings, Severity.ERROR) == 0
        ? "The file is valid."
        : "A sentinel would not start on this file.";
  }

  private String checkFleet(List<Finding> findings) {
    try (Session session = connect()) {
      Status status = session.status(name);
      findings.addAll(FleetCheck.of(session, status));
      long failing =
          findings.stream()
              .filter(one -> one.severity() == Severity.ERROR)
              .map(Finding::subject)
              .distinct()
              .count();
      if (testAlert) {
        findings.addAll(sendTestAlert(session));
      }
      int masters = status.masters().size();
      if (masters == 0) {
        return "There is nothing to fail over.";
      } else if (masters == 1) {
        return "A failover of "
            + status.masters().get(0).name()
            + (failing == 0 ? " would work now." : " would not work now.");
      }
      return failing == 0
          ? "A failover would work now for all " + masters + " masters."
          : "A failover would not work now for " + failing + " of " + masters + " masters.";
    }
  }

  private static List<Finding> sendTestAlert(Session session) {
    session.bePatient(WEBHOOK_PATIENCE_MILLIS);
    List<Finding> findings = new ArrayList<>();
    for (Map<String, String> webhook : session.maps("TEST-ALERT")) {
      String subject = "webhook " + webhook.get("name");
      findings.add(
          "yes".equals(webhook.get("delivered"))
              ? new Finding(
                  Severity.NOTE,
                  "alert-delivered",
                  subject,
                  "The test alert was delivered: " + webhook.get("result") + ".",
                  "See that it reached a person.")
              : new Finding(
                  Severity.ERROR,
                  "alert-failed",
                  subject,
                  "The test alert was not delivered: " + webhook.get("result") + ".",
                  "Check its URL and credentials, and that the sentinel can reach it."));
    }
    if (findings.isEmpty()) {
      findings.add(
          new Finding(
              Severity.ERROR,
              "no-webhook",
              "sentinel " + session.address(),
              "It has no webhook to send a test alert to.",
              "Add 'sentinel webhook URL' to every sentinel's file, and restart them one by one."));
    }
    return findings;
  }

  private static long count(List<Finding> findings, Severity severity) {
    return findings.stream().filter(finding -> finding.severity() == severity).count();
  }

  private static void print(Terminal terminal, Finding finding) {
    Style style =
        switch (finding.severity()) {
          case ERROR -> Style.BAD;
          case WARNING -> Style.WARNING;
          case NOTE -> Style.FAINT;
        };
    terminal.line(
        style.of(finding.severity().name()),
        " ",
        Style.BOLD.of(finding.subject()),
        Style.FAINT.of(" [" + finding.code() + "]"));
    terminal.paragraph("  ", finding.problem());
    terminal.paragraph(Style.FAINT.of("  To do: "), finding.advice());
    terminal.line();
  }
}
