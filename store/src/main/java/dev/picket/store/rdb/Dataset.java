package dev.picket.store.rdb;

import dev.picket.store.keyspace.Table;
import java.util.List;
import java.util.Map;

/**
 * All that an RDB held, not yet in any keyspace.
 *
 * @param tables one for each database
 * @param libraries the source of each function library
 * @param aux what the writer noted beside the data, such as {@code repl-id}
 * @param keys how many keys there are, including those whose time has passed
 * @param expiredKeys how many of them those are
 */
public record Dataset(
    List<Table> tables,
    List<byte[]> libraries,
    Map<String, String> aux,
    long keys,
    long expiredKeys) {}
