package io.p4pulse.capture;

import java.io.IOException;

/** A break of the file format, told without the file's name. */
final class FormatException extends IOException {
  FormatException(String message) {
    super(message);
  }
}
