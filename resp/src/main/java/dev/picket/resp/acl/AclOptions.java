package dev.picket.resp.acl;

import dev.picket.resp.config.ConfigLine;
import dev.picket.resp.config.Directives;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The directives that say who may do what. */
public final class AclOptions {
  record UserLine(List<String> rules, ConfigLine line) {}

  final Map<String, UserLine> users = new LinkedHashMap<>();
  String requirePass = "";
  String file = "";
  int logLength = 128;
  boolean allChannelsByDefault;

  public AclOptions(Directives directives) {
    directives.text("requirepass", value -> requirePass = value);
    directives.text("aclfile", value -> file = value);
    directives.integer("acllog-max-len", 0, Integer.MAX_VALUE, value -> logLength = value);
    directives.oneOf(
        "acl-pubsub-default",
        List.of("allchannels", "resetchannels"),
        value -> allChannelsByDefault = value.equals("allchannels"));
    // Only a lone # starts a comment here. A mistyped #hash must not hide the rules after it.
    directives.add(
        "user",
        arguments -> !arguments.isEmpty() && arguments.lastIndexOf("#") <= 0,
        (arguments, line) ->
            users.put(
                arguments.get(0), new UserLine(arguments.subList(1, arguments.size()), line)));
  }

  /** The value of {@code requirepass}, which is empty if there is none. */
  public String requirePass() {
    return requirePass;
  }
}
