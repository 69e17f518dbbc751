package dev.picket.resp.server;

import dev.picket.resp.codec.RespWriter;
import dev.picket.resp.text.Text;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** One request, valid until its handler returns. Word 0 is the command's name. */
public final class Call {
  private final Server server;
  private final Client client;
  private final Command command;
  private final byte[][] words;

  Call(Server server, Client client, Command command, byte[][] words) {
    this.server = server;
    this.client = client;
    this.command = command;
    this.words = words;
  }

  public Server server() {
    return server;
  }

  public Client client() {
    return client;
  }

  public Command command() {
    return command;
  }

  /** The number of words. */
  public int size() {
    return words.length;
  }

  /** A word as it was sent. The handler may keep the array. */
  public byte[] arg(int index) {
    return words[index];
  }

  /** The words from this one on. */
  public byte[][] args(int from) {
    return Arrays.copyOfRange(words, from, words.length);
  }

  public String text(int index) {
    return Text.of(words[index]);
  }

  /** The words from this one on. */
  public List<String> texts(int from) {
    List<String> texts = new ArrayList<>();
    for (int i = from; i < words.length; i++) {
      texts.add(text(i));
    }
    return texts;
  }

  /** A word in lower case. */
  public String keyword(int index) {
    return Text.lower(text(index));
  }

  /** A word as a number; otherwise the request fails with Redis's usual error. */
  public long integer(int index) {
    return integer(index, "ERR value is not an integer or out of range");
  }

  public long integer(int index, String error) {
    return Text.parseLong(text(index)).orElseThrow(() -> new CommandException(error));
  }

  /** The error for a subcommand whose optional arguments make no sense. */
  public CommandException badSubcommandUse() {
    return new CommandException(
        "ERR unknown subcommand or wrong number of arguments for '"
            + text(1)
            + "'. Try "
            + Command.upper(text(0))
            + " HELP.");
  }

  /** Where the reply goes. It is shared between clients, so it must not be kept. */
  public RespWriter reply() {
    return server.replies();
  }

  /** Answers later instead of now. The client's further commands wait until then. */
  public Deferred defer() {
    return client.connection().defer();
  }
}
