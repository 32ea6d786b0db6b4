package io.p4pulse.service;

import java.util.Objects;

/** Which p4pulse this is. */
public final class Release {
  private Release() {}

  public static String version() {
    return Objects.toString(Release.class.getPackage().getImplementationVersion(), "unpackaged");
  }
}
