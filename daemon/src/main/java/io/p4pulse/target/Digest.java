package io.p4pulse.target;

import java.math.BigInteger;
import java.util.List;

/** One report from the data plane, with its members in the order of the P4 struct. */
public record Digest(String name, List<BigInteger> members) {
  public Digest {
    members = List.copyOf(members);
  }
}
