package dev.picket.store.engine;

import dev.picket.resp.server.Arguments;

/** An action of which only the arguments tell whether {@code CLIENT PAUSE WRITE} must hold it. */
public interface MayWrite extends Action {
  boolean mayWrite(Arguments request);
}
