package dev.picket.store.engine;

import dev.picket.resp.codec.RespWriter;
import java.util.List;

/** Encodes effects for one stream, with the SELECT, MULTI and EXEC that they need. */
public final class EffectEncoder {
  private static final int UNKNOWN = -1;

  private int database = UNKNOWN;

  /** Has the next effect begin with a SELECT, as a new reader of the stream needs. */
  public void forgetDatabase() {
    database = UNKNOWN;
  }

  /** Appends the effects of one command, which are applied together or not at all. */
  public void encode(List<Effect> effects, RespWriter out) {
    boolean several = effects.size() > 1;
    for (int i = 0; i < effects.size(); i++) {
      Effect effect = effects.get(i);
      if (effect.database() != database) {
        database = effect.database();
        out.array(2).bulk("SELECT").bulk(database);
      }
      if (several && i == 0) {
        out.array(1).bulk("MULTI");
      }
      out.array(effect.words().length);
      for (byte[] word : effect.words()) {
        out.bulk(word);
      }
    }
    if (several) {
      out.array(1).bulk("EXEC");
    }
  }
}
