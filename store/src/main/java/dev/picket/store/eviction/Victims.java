package dev.picket.store.eviction;

import dev.picket.store.keyspace.Database;
import dev.picket.store.keyspace.Keyspace;
import dev.picket.store.keyspace.Usage;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Chooses the keys to evict. Each choice samples a few keys of every database into a pool, which
 * keeps the best candidates that earlier choices have seen.
 */
final class Victims {
  private static final int POOL_SIZE = 16;

  /** More would not choose better, and one choice must stay short. */
  private static final int MAX_SAMPLES = 256;

  /** The lower its worth, the sooner a key goes. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Candidate(Database database, byte[] key, long worth) {}

  private final List<Database> databases;
  private final Usage usage;
  private final SplittableRandom random = new SplittableRandom();

  /** The one of least worth is last. */
  private final List<Candidate> pool = new ArrayList<>();

  private Policy policy = Policy.NOEVICTION;
  private int samples;
  private int nextDatabase;

  Victims(Keyspace keyspace) {
    this.databases = keyspace.databases();
    this.usage = keyspace.usage();
  }

  void configure(Policy policy, int samples) {
    this.policy = policy;
    this.samples = Math.min(samples, MAX_SAMPLES);
    pool.clear();
  }

  /** Returns false if the policy leaves no key to evict. */
  boolean evictOne() {
    if (policy.order == Policy.Order.RANDOM) {
      return evictAny();
    }
    while (sample()) {
      while (!pool.isEmpty()) {
        Candidate best = pool.remove(pool.size() - 1);
        // It may have been used, deleted or made to persist since it was sampled.
        if (isEligible(best) && worth(best.database, best.key) <= best.worth) {
          best.database.evict(best.key);
          return true;
        }
      }
    }
    return false;
  }

  private boolean evictAny() {
    for (int i = 0; i < databases.size(); i++) {
      Database database = databases.get(nextDatabase);
      nextDatabase = (nextDatabase + 1) % databases.size();
      if (policy.eligibleIn(database) > 0) {
        database.evict(database.sample(policy.onlyExpiring, random));
        return true;
      }
    }
    return false;
  }

  /** Returns false if there was nothing to sample. */
  private boolean sample() {
    boolean any = false;
    for (int i = 0; i < databases.size(); i++) {
      Database database = databases.get(i);
      if (policy.eligibleIn(database) > 0) {
        any = true;
        if (policy.order == Policy.Order.EXPIRY) {
          offer(database, database.firstToExpire());
        } else {
          for (int taken = 0; taken < samples; taken++) {
            offer(database, database.sample(policy.onlyExpiring, random));
          }
        }
      }
    }
    return any;
  }

  private void offer(Database database, byte[] key) {
    long worth = worth(database, key);
    int place = 0;
    for (; place < pool.size() && pool.get(place).worth >= worth; place++) {
      Candidate other = pool.get(place);
      if (other.key == key && other.database == database && other.worth == worth) {
        return;
      }
    }
    if (place > 0 || pool.size() < POOL_SIZE) {
      pool.add(place, new Candidate(database, key, worth));
      if (pool.size() > POOL_SIZE) {
        pool.remove(0);
      }
    }
  }

  private boolean isEligible(Candidate candidate) {
    return policy.onlyExpiring
        ? candidate.database.storedExpiry(candidate.key) != Database.NEVER
        : candidate.database.holds(candidate.key);
  }

  private long worth(Database database, byte[] key) {
    return switch (policy.order) {
      case EXPIRY -> database.storedExpiry(key);
      case FREQUENCY -> usage.frequency(database.usage(key));
      default -> usage.lastUse(database.usage(key));
    };
  }
}
