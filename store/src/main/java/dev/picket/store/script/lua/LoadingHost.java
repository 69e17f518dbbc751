package dev.picket.store.script.lua;

import dev.picket.resp.server.CommandException;

/**
 * The host of a library that is being loaded, which may run no command. Its time is counted in
 * steps, so that what loads on a master loads on its replicas too, however slow they are.
 */
final class LoadingHost implements Host {
  private static final int MAX_POLLS = 40_000;

  private int polls;

  @Override
  public byte[] call(byte[][] words, boolean resp3) {
    throw refusal();
  }

  @Override
  public boolean permits(byte[][] words) {
    throw refusal();
  }

  @Override
  public void propagate(boolean toAof, boolean toReplicas) {
    throw refusal();
  }

  private static CommandException refusal() {
    return new CommandException("ERR a library cannot run commands as it is loaded");
  }

  @Override
  public long heldBytes() {
    return 0;
  }

  @Override
  public void poll() {
    if (++polls > MAX_POLLS) {
      throw new CommandException("ERR FUNCTION LOAD timeout");
    }
  }
}
