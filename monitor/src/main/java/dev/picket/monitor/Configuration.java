package dev.picket.monitor;

import dev.picket.resp.link.Address;

/** Which address is a group's master. Of two configurations, the higher epoch is right. */
public record Configuration(Address master, long epoch) {}
