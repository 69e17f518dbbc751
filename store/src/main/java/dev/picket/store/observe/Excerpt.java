package dev.picket.store.observe;

import dev.picket.resp.text.Text;
import java.util.Arrays;

/** Cuts a command down to what may be kept or shown of it. */
final class Excerpt {
  private Excerpt() {}

  /** The word, or its start and how much is left out. */
  static byte[] ofWord(byte[] word, int maxBytes) {
    if (word.length <= maxBytes) {
      return word;
    }
    byte[] note = Text.bytes("... (" + (word.length - maxBytes) + " more bytes)");
    byte[] cut = Arrays.copyOf(word, maxBytes + note.length);
    System.arraycopy(note, 0, cut, maxBytes, note.length);
    return cut;
  }

  /** What stands for the words that are left out. */
  static byte[] ofRest(int words) {
    return Text.bytes("... (" + words + " more arguments)");
  }
}
