package dev.picket.sentinel.alert;

import dev.picket.resp.link.Loop;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** For what a sentinel reports alone. It needs neither a majority nor a disk. */
final class OwnLedger implements Ledger {
  private final Loop loop;
  private final Map<String, Page> pages = new HashMap<>();

  OwnLedger(Loop loop) {
    this.loop = loop;
  }

  @Override
  public Map<String, Page> pages() {
    return pages;
  }

  @Override
  public boolean hasRoom() {
    return true;
  }

  @Override
  public void write(
      String subject, @Nullable Page expected, @Nullable Entry next, Consumer<Boolean> onDone) {
    if (next == null) {
      pages.remove(subject);
    } else {
      pages.put(subject, new Page(next, 0, loop.nowMillis()));
    }
    loop.after(0, () -> onDone.accept(true));
  }
}
