package io.p4pulse.cli;

/** A failure at run time that the operator can act on, so it needs no stack trace. */
final class CommandFailure extends Exception {
  CommandFailure(String message) {
    super(message);
  }
}
