package io.p4pulse.health;

import io.p4pulse.Internal;

/** Who has sent a SYN or a DNS query, and to which address and port. */
@Internal
public record Attempt(Host client, Host server, int port) {}
