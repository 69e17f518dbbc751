package dev.picket.cli.command;

import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code picket completion}. */
@Command(
    name = "completion",
    header = "Print a script that completes commands in bash and zsh.",
    footerHeading = "%nTo use it, put this in ~/.bashrc or ~/.zshrc:%n",
    footer = "  source <(picket completion)")
public final class CompletionCommand implements Runnable {
  @Option(names = "--help", usageHelp = true, description = "Show this help.")
  @SuppressWarnings("UnusedVariable") // picocli acts on it.
  private boolean help;

  @Spec
  @SuppressWarnings("NullAway.Init") // picocli sets it.
  private CommandSpec spec;

  @Override
  public void run() {
    CommandLine root = spec.root().commandLine();
    root.getOut().println(AutoComplete.bash(root.getCommandName(), root));
  }
}
