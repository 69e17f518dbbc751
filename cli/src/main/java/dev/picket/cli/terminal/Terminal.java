package dev.picket.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import dev.picket.resp.text.Text;
import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Help.Ansi;

/**
 * A command's streams and environment. Names and reasons come from servers, so all that is printed
 * here is made harmless first, and only a {@link Style} yields an escape sequence.
 */
public record Terminal(
    BufferedReader in,
    PrintWriter out,
    PrintWriter err,
    boolean colour,
    Map<String, String> environment) {

  private static final int WIDTH = 100;

  // The bits of a file's mode, as in stat(2).
  private static final int FILE_TYPE = 0xf000;
  private static final int PIPE = 0x1000;
  private static final int SOCKET = 0xc000;

  public static Terminal ofThisProcess() {
    return new Terminal(
        new BufferedReader(new InputStreamReader(System.in, UTF_8)),
        writer(FileDescriptor.out),
        writer(FileDescriptor.err),
        Ansi.AUTO.enabled() && !"dumb".equals(System.getenv("TERM")),
        System.getenv());
  }

  /** Whether this process's standard output is a pipe or a socket. */
  public static boolean outputGoesToAProgram() {
    try {
      int type = (int) Files.getAttribute(Path.of("/dev/stdout"), "unix:mode") & FILE_TYPE;
      return type == PIPE || type == SOCKET;
    } catch (IOException | UnsupportedOperationException unknown) {
      return false;
    }
  }

  private static PrintWriter writer(FileDescriptor stream) {
    return new PrintWriter(new FileOutputStream(stream), true, UTF_8);
  }

  /** Prints the parts, which are {@link Style.Span}s or plain values, as one line. */
  public void line(Object... parts) {
    StringBuilder line = new StringBuilder();
    for (Object part : parts) {
      line.append(painted(part));
    }
    out.println(line.toString().stripTrailing());
  }

  /** Prints the text after the label, broken into lines that keep clear of the label. */
  public void paragraph(Object label, String text) {
    String indent = " ".repeat(plain(label).length());
    Object start = label;
    StringBuilder line = new StringBuilder();
    for (String word : text.split(" ", -1)) {
      if (!line.isEmpty() && indent.length() + line.length() + word.length() > WIDTH) {
        line(start, line);
        start = indent;
        line.setLength(0);
      }
      line.append(word).append(' ');
    }
    line(start, line);
  }

  /** Prints rows in aligned columns under a heading. */
  public void table(String indent, List<String> heading, List<List<Object>> body) {
    List<List<?>> rows = new ArrayList<>(body);
    rows.add(0, heading.stream().map(Style.FAINT::of).toList());
    int[] widths = new int[heading.size()];
    for (List<?> row : rows) {
      for (int i = 0; i < row.size(); i++) {
        widths[i] = Math.max(widths[i], plain(row.get(i)).length());
      }
    }
    for (List<?> row : rows) {
      List<Object> parts = new ArrayList<>(List.of(indent));
      for (int i = 0; i < row.size(); i++) {
        parts.add(row.get(i));
        parts.add(" ".repeat(widths[i] - plain(row.get(i)).length() + 2));
      }
      line(parts.toArray());
    }
  }

  public void json(JsonElement value) {
    printJson(new GsonBuilder().setPrettyPrinting(), value);
  }

  public void jsonLine(JsonElement value) {
    printJson(new GsonBuilder(), value);
  }

  private void printJson(GsonBuilder format, JsonElement value) {
    StringBuilder text = new StringBuilder();
    for (char c :
        format.serializeNulls().disableHtmlEscaping().create().toJson(value).toCharArray()) {
      // Gson escapes only the controls below the space. All others stand inside strings.
      if (c < 0x7f) {
        text.append(c);
      } else {
        text.append(String.format(Locale.ROOT, "\\u%04x", (int) c));
      }
    }
    out.println(text);
  }

  /** A line on standard error, which keeps it out of what scripts read. */
  public void note(String text) {
    err.println(plain(text));
  }

  public void complain(String text) {
    note("picket: " + text);
  }

  /** Asks on standard error. Anything but a yes is a no, the end of the input included. */
  public boolean confirms(String question) {
    err.print(plain(question) + " [y/N] ");
    err.flush();
    try {
      String answer = in.readLine();
      if (answer == null) {
        err.println();
      }
      return answer != null && List.of("y", "yes").contains(Text.lower(answer.strip()));
    } catch (IOException unreadable) {
      return false;
    }
  }

  private String painted(Object part) {
    return colour && part instanceof Style.Span span
        ? span.style().paint(plain(part))
        : plain(part);
  }

  private static String plain(Object part) {
    String text = part instanceof Style.Span span ? span.text() : part.toString();
    // The marks that reverse the direction of writing could make one name pass for another.
    return Text.printable(text).replaceAll("[\\u202a-\\u202e\\u2066-\\u2069]", "?");
  }
}
