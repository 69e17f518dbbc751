package dev.picket.store.observe;

import dev.picket.resp.text.Text;
import dev.picket.store.config.Settings;
import dev.picket.store.engine.Request;
import java.util.Arrays;

/** Takes the passwords out of a command, even one that is malformed, before it is shown. */
final class Secrets {
  private static final byte[] HIDDEN = Text.bytes("(redacted)");

  private final Settings settings;

  Secrets(Settings settings) {
    this.settings = settings;
  }

  /** The request's words, or a copy without the secrets. */
  byte[][] shown(Request request) {
    return switch (request.command().fullName()) {
      case "auth" -> hideFrom(request, 1);
      case "acl|setuser" -> hideFrom(request, 2);
      // These quote another command, which may be any of those here.
      case "command|getkeys", "command|getkeysandflags" -> hideFrom(request, 3);
      case "acl|dryrun" -> hideFrom(request, 4);
      case "hello" -> hideLogins(request, 1, 2);
      case "migrate" -> hideLogins(request, 4, 1);
      case "config|set" -> hideSettings(request);
      default -> request.words();
    };
  }

  private static byte[][] hideFrom(Request request, int first) {
    byte[][] words = request.words().clone();
    hide(words, first, words.length);
    return words;
  }

  private static byte[][] hideLogins(Request request, int first, int wordsOfAuth) {
    byte[][] words = request.words().clone();
    for (int i = first; i < words.length; i++) {
      switch (request.keyword(i)) {
        case "auth" -> hide(words, i + 1, wordsOfAuth);
        case "auth2" -> hide(words, i + 1, 2);
        default -> {}
      }
    }
    return words;
  }

  /** An unknown name may be a misspelt secret one, or a password that has slipped a place. */
  private byte[][] hideSettings(Request request) {
    byte[][] words = request.words().clone();
    for (int i = 2; i < words.length; i += 2) {
      String name = request.keyword(i);
      if (!settings.isKnown(name)) {
        hide(words, i, 2);
      } else if (settings.isSecret(name) || name.equals("masteruser")) {
        hide(words, i + 1, 1);
      }
    }
    return words;
  }

  private static void hide(byte[][] words, int first, int count) {
    Arrays.fill(words, first, Math.min(words.length, first + count), HIDDEN);
  }
}
