package dev.picket.cli.client;

/** A sentinel's error reply that the command may want to act on. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final String reply;

  Refusal(String reply) {
    super(reply);
    this.reply = reply;
  }

  /** The first word, such as {@code INPROG}. */
  public String code() {
    return reply.split(" ", 2)[0];
  }

  /** The reply without its code, as a sentence. */
  public String words() {
    String words = reply.substring(reply.indexOf(' ') + 1);
    return words.endsWith(".") ? words : words + ".";
  }
}
