package io.p4pulse.target;

/** Makes connections to one switch. */
@FunctionalInterface
public interface Connector {
  /** Connects, takes control, and installs the program if the policy says so. */
  Switch connect(DigestQueue digests) throws SwitchException;
}
