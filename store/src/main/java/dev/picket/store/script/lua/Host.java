package dev.picket.store.script.lua;

/** What a running script may ask of the server. */
public interface Host {
  /** Runs a command and returns its reply in RESP, or throws a CommandException. */
  byte[] call(byte[][] words, boolean resp3);

  /** Whether the ACL would allow the command. Throws a CommandException if there is none such. */
  boolean permits(byte[][] words);

  /** Says where the effects of the commands that follow go. */
  void propagate(boolean toAof, boolean toReplicas);

  /** What the server holds on to until the script ends. */
  long heldBytes();

  /** Is called often. Throws a CommandException to end the script, which cannot catch it. */
  void poll();
}
