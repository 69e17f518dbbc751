package dev.picket.resp.acl;

import java.util.Objects;

/** A rule, user or ACL file that cannot be accepted. Nothing was changed. */
public final class AclException extends Exception {
  private static final long serialVersionUID = 1L;

  AclException(String message) {
    super(message, null, false, false);
  }

  static AclException syntax() {
    return new AclException("Syntax error");
  }

  @Override
  public String getMessage() {
    return Objects.requireNonNull(super.getMessage());
  }
}
