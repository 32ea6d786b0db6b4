package io.p4pulse.service;

import java.util.Objects;

/** The version of this build of p4pulse. */
public final class Release {
  private Release() {}

  public static String version() {
    return Objects.toString(Release.class.getPackage().getImplementationVersion(), "unpackaged");
  }
}
