package dev.picket.resp.server;

import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The words of a request. Word 0 is the command's name. */
public class Arguments {
  private final byte[][] words;

  protected Arguments(byte[][] words) {
    this.words = words;
  }

  /** All of them. Neither the array nor a word may be changed. */
  public final byte[][] words() {
    return words;
  }

  /** The number of words. */
  public final int size() {
    return words.length;
  }

  /** A word as it was sent. The handler may keep the array. */
  public final byte[] arg(int index) {
    return words[index];
  }

  /** The words from this one on. */
  public final byte[][] args(int from) {
    return Arrays.copyOfRange(words, from, words.length);
  }

  public final String text(int index) {
    return Text.of(words[index]);
  }

  /** The words from this one on. */
  public final List<String> texts(int from) {
    List<String> texts = new ArrayList<>();
    for (int i = from; i < words.length; i++) {
      texts.add(text(i));
    }
    return texts;
  }

  /** The error for a subcommand whose optional arguments make no sense. */
  public final CommandException badSubcommandUse() {
    return new CommandException(
        "ERR unknown subcommand or wrong number of arguments for '"
            + text(1)
            + "'. Try "
            + Command.upper(text(0))
            + " HELP.");
  }

  /** A word in lower case. */
  public final String keyword(int index) {
    return Text.lower(text(index));
  }

  /** A word as a number; otherwise the request fails with Redis's usual error. */
  public final long integer(int index) {
    return integer(index, CommandException.NOT_AN_INTEGER);
  }

  public final long integer(int index, String error) {
    return Text.parseLong(words[index]).orElseThrow(() -> new CommandException(error));
  }
}
