package dev.picket.resp.process;

import com.sun.jna.LastErrorException;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.NativeLong;
import com.sun.jna.Platform;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.function.Consumer;

/** The system calls that the JDK lacks. A process that needs none never loads native code. */
final class Libc {
  private static final short AF_UNIX = 1;
  private static final int SOCK_DGRAM = 2;
  private static final int LINUX_MSG_DONTWAIT = 0x40;
  private static final int O_RDWR = 2;
  private static final int LAST_STANDARD_STREAM = 2;

  private Libc() {}

  /** Public because JNA implements it with a proxy. */
  public interface Calls extends Library {
    int socket(int domain, int type, int protocol) throws LastErrorException;

    NativeLong sendto(int fd, byte[] data, NativeLong length, int flags, byte[] to, int toLength)
        throws LastErrorException;

    int open(String path, int flags) throws LastErrorException;

    int dup2(int from, int to) throws LastErrorException;

    int close(int fd);

    int setsid();

    int raise(int signal) throws LastErrorException;
  }

  /** Sends to a Linux socket's path, or to an abstract name if it starts with {@code @}. */
  static void sendDatagram(String socket, String text) throws IOException {
    byte[] name = socket.replaceFirst("^@", "\0").getBytes(StandardCharsets.UTF_8);
    byte[] to =
        ByteBuffer.allocate(Short.BYTES + name.length)
            .order(ByteOrder.nativeOrder())
            .putShort(AF_UNIX)
            .put(name)
            .array();
    byte[] data = text.getBytes(StandardCharsets.UTF_8);
    call(
        libc -> {
          int fd = libc.socket(AF_UNIX, SOCK_DGRAM, 0);
          try {
            libc.sendto(fd, data, new NativeLong(data.length), LINUX_MSG_DONTWAIT, to, to.length);
          } finally {
            libc.close(fd);
          }
        });
  }

  /** Leaves the terminal's session and points the standard streams at {@code /dev/null}. */
  static void detach(Runnable lastWords) throws IOException {
    call(
        libc -> {
          libc.setsid();
          int nowhere = libc.open("/dev/null", O_RDWR);
          lastWords.run();
          for (int fd = 0; fd <= LAST_STANDARD_STREAM; fd++) {
            libc.dup2(nowhere, fd);
          }
          libc.close(nowhere);
        });
  }

  /** Returns once another process has sent SIGCONT. */
  static void stopSelf() throws IOException {
    call(libc -> libc.raise(Platform.isLinux() ? 19 : 17));
  }

  private static void call(Consumer<Calls> calls) throws IOException {
    try {
      calls.accept(Native.load(Platform.C_LIBRARY_NAME, Calls.class));
    } catch (LastErrorException | LinkageError e) {
      throw new IOException(e.getMessage(), e);
    }
  }
}
