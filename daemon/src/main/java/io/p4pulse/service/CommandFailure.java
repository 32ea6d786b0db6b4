package io.p4pulse.service;

import io.p4pulse.Printable;

/** A failure at run time that the operator can correct, so it is printed without a stack trace. */
public final class CommandFailure extends Exception {
  public CommandFailure(String message) {
    super(Printable.line(message));
  }
}
