package io.p4pulse.capture;

import java.io.IOException;

/**
 * Thrown when a capture violates its file format. The message does not include the file name, which
 * the caller adds.
 */
final class FormatException extends IOException {
  FormatException(String message) {
    super(message);
  }
}
