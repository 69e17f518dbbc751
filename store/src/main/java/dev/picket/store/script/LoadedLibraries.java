package dev.picket.store.script;

import dev.picket.resp.log.Level;
import dev.picket.resp.log.Log;
import dev.picket.resp.server.CommandException;
import dev.picket.resp.text.Text;
import dev.picket.store.persistence.Libraries;
import dev.picket.store.script.lua.Interpreter;
import dev.picket.store.script.lua.Routine;
import dev.picket.store.script.lua.Sha1;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The libraries and their functions. Only the names of functions are blind to case. */
final class LoadedLibraries implements Libraries {
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Library(String name, byte[] source, List<Routine> functions) {}

  /** What becomes of the libraries that are there when others are added. */
  enum Policy {
    APPEND,
    REPLACE,
    FLUSH
  }

  private final Supplier<Interpreter> lua;
  private final Log log;
  private Map<String, Library> byName = new TreeMap<>();
  private Map<String, Routine> byFunctionName = new HashMap<>();

  LoadedLibraries(Supplier<Interpreter> lua, Log log) {
    this.lua = lua;
    this.log = log;
  }

  Collection<Library> all() {
    return byName.values();
  }

  Stream<Routine> functions() {
    return byFunctionName.values().stream();
  }

  @Nullable Routine function(String name) {
    return byFunctionName.get(Text.lower(name));
  }

  /** Adds all of the libraries, or throws and changes nothing. */
  void add(List<byte[]> sources, Policy policy, long limitBytes) {
    Map<String, Library> next = new TreeMap<>(policy == Policy.FLUSH ? Map.of() : byName);
    Map<String, byte[]> added = new LinkedHashMap<>();
    for (byte[] source : sources) {
      String name = Shebang.libraryName(source);
      if (added.put(name, source) != null
          || (next.remove(name) != null && policy == Policy.APPEND)) {
        throw new CommandException("ERR Library '" + name + "' already exists");
      }
    }
    long bytes =
        Stream.concat(sources.stream(), next.values().stream().map(Library::source))
            .mapToLong(Interpreter::footprint)
            .sum();
    if (bytes > limitBytes) {
      throw new CommandException(
          "OOM the source of all libraries would take more than a 256th of the heap");
    }
    Map<String, Routine> functions = new HashMap<>();
    next.values().forEach(library -> index(library, functions));
    added.forEach((name, source) -> next.put(name, load(name, source, functions)));
    byName = next;
    byFunctionName = functions;
  }

  private Library load(String name, byte[] source, Map<String, Routine> functions) {
    Library library = new Library(name, source, lua.get().load(Shebang.body(source)));
    if (library.functions.isEmpty()) {
      throw new CommandException("ERR No functions registered");
    }
    index(library, functions);
    return library;
  }

  private static void index(Library library, Map<String, Routine> functions) {
    for (Routine function : library.functions) {
      if (functions.put(Text.lower(function.name()), function) != null) {
        throw new CommandException("ERR Function " + function.name() + " already exists");
      }
    }
  }

  boolean remove(String name) {
    Library library = byName.remove(name);
    if (library != null) {
      library.functions.forEach(function -> byFunctionName.remove(Text.lower(function.name())));
    }
    return library != null;
  }

  @Override
  public List<byte[]> sources() {
    return all().stream().map(Library::source).toList();
  }

  /** One that does not load here stays without its functions, so that no save loses its source. */
  @Override
  public void replaceAll(List<byte[]> sources) {
    byName.clear();
    byFunctionName.clear();
    for (byte[] source : sources) {
      String name = Sha1.hex(source);
      try {
        name = Shebang.libraryName(source);
        add(List.of(source), Policy.REPLACE, Long.MAX_VALUE);
      } catch (CommandException e) {
        byName.putIfAbsent(name, new Library(name, source, List.of()));
        log.write(
            Level.WARNING,
            "The library "
                + name
                + " is kept, but its functions cannot be called: "
                + Text.printable(e.getMessage()));
      }
    }
  }
}
