package dev.picket.store.keyspace;

/** What a lookup does with a key whose time has passed. */
public enum Expiring {
  /** A master deletes it, and tells its replicas. */
  DELETE,
  /** A replica, or a master whose writes are paused, keeps it but does not show it. */
  HIDE,
  /** A command from the master or the AOF ran when the key was alive, and must find it. */
  IGNORE
}
