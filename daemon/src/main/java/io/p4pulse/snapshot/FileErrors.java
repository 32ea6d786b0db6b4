package io.p4pulse.snapshot;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;

/**
 * Describes a file error in words, because the message of the JDK's exception is often only a path.
 */
public final class FileErrors {
  private FileErrors() {}

  public static String describe(IOException error) {
    if (error instanceof NoSuchFileException) {
      return "no such file or directory";
    }
    if (error instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (error instanceof FileAlreadyExistsException) {
      return "a file with that name already exists";
    }
    return String.valueOf(
        error instanceof FileSystemException system ? system.getReason() : error.getMessage());
  }
}
