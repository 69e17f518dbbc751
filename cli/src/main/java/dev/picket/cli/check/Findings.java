package dev.picket.cli.check;

import dev.picket.cli.check.Finding.Severity;
import java.util.Collection;

/** Adds findings about one subject to a collection. */
record Findings(Collection<Finding> all, String subject) {
  void error(String code, String problem, String advice) {
    all.add(new Finding(Severity.ERROR, code, subject, problem, advice));
  }

  void warning(String code, String problem, String advice) {
    all.add(new Finding(Severity.WARNING, code, subject, problem, advice));
  }

  void note(String code, String problem, String advice) {
    all.add(new Finding(Severity.NOTE, code, subject, problem, advice));
  }
}
