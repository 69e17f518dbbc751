package dev.picket.store.aof;

import dev.picket.resp.config.ConfigException;
import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Words;
import dev.picket.resp.text.Text;
import dev.picket.store.rdb.BadDataException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The list of an AOF's files: at most one base, the increments in their order, and leftovers. */
record Manifest(List<Part> parts) {
  static final Manifest EMPTY = new Manifest(List.of());

  /** What a file is for, in the order of loading. */
  enum Kind {
    BASE("b"),
    INCREMENT("i"),
    /** Replaced by a rewrite, and waiting to be deleted. */
    HISTORY("h");

    private final String letter;

    Kind(String letter) {
      this.letter = letter;
    }
  }

  /** One file. */
  record Part(String name, long sequence, Kind kind) {}

  static Manifest parse(byte[] content, String source) throws IOException {
    Manifest manifest = EMPTY;
    String[] lines = Text.of(content).split("\n", -1);
    long offset = 0;
    try {
      for (int i = 0; i < lines.length; i++) {
        ConfigLine line = new ConfigLine(source, i + 1, lines[i].strip());
        if (!line.isBlankOrComment()) {
          if (i == lines.length - 1) {
            throw line.error("the last line is cut short");
          }
          manifest = manifest.with(manifest.parseNext(line));
        }
        offset += Text.bytes(lines[i]).length + 1;
      }
    } catch (ConfigException e) {
      throw new BadDataException(source, offset, String.valueOf(e.getMessage()));
    }
    if (manifest.inLoadOrder().isEmpty()) {
      throw new BadDataException(source, 0, "it lists no files");
    }
    return manifest;
  }

  private Part parseNext(ConfigLine line) throws ConfigException {
    List<String> words = line.words();
    Map<String, String> fields = new HashMap<>();
    for (int i = 0; i + 1 < words.size(); i += 2) {
      fields.put(Text.lower(words.get(i)), words.get(i + 1));
    }
    String name = fields.getOrDefault("file", "");
    long sequence = Text.parseLong(fields.getOrDefault("seq", "")).orElse(0);
    for (Kind kind : Kind.values()) {
      if (kind.letter.equals(fields.get("type"))
          && words.size() % 2 == 0
          && sequence > 0
          && AofFolder.isFileName(name)) {
        if (parts.stream().anyMatch(part -> part.name.equals(name))) {
          throw line.error("a file is listed twice");
        }
        if (kind == Kind.BASE && lastSequence(kind) > 0) {
          throw line.error("there are two base files");
        }
        if (kind == Kind.INCREMENT && sequence <= lastSequence(kind)) {
          throw line.error("the incremental files are out of order");
        }
        return new Part(name, sequence, kind);
      }
    }
    throw line.error("expected 'file NAME seq NUMBER type b|i|h'");
  }

  Manifest with(Part part) {
    List<Part> more = new ArrayList<>(parts);
    more.add(part);
    return new Manifest(more);
  }

  List<Part> inLoadOrder() {
    return parts.stream()
        .filter(part -> part.kind != Kind.HISTORY)
        .sorted(Comparator.comparing(Part::kind))
        .toList();
  }

  /** 0 if there is no file of the kind. */
  long lastSequence(Kind kind) {
    return parts.stream()
        .filter(part -> part.kind == kind)
        .mapToLong(Part::sequence)
        .max()
        .orElse(0);
  }

  byte[] format() {
    StringBuilder text = new StringBuilder();
    for (Part part : parts) {
      text.append(
          "file %s seq %s type %s\n"
              .formatted(Words.quote(part.name), part.sequence, part.kind.letter));
    }
    return Text.bytes(text.toString());
  }
}
