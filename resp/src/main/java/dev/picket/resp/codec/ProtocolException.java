package dev.picket.resp.codec;

/** The peer sent something that is not RESP or is over a limit. The stream cannot be resumed. */
public final class ProtocolException extends Exception {
  private static final long serialVersionUID = 1L;

  public ProtocolException(String message) {
    super(message, null, false, false);
  }
}
