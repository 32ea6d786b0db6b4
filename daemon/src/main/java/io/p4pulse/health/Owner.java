package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.snapshot.Document;
import org.jspecify.annotations.Nullable;

/**
 * The name and the autonomous system of an address or a prefix, as far as the config provides them.
 */
@Internal
public record Owner(@Nullable String name, @Nullable AutonomousSystem system) {
  static final Owner UNKNOWN = new Owner(null, null);

  /** Adds the fields that are known. */
  Document.Builder describe(Document.Builder row) {
    return row.with("name", name)
        .with("asn", system == null ? null : system.number())
        .with("as_name", system == null ? null : system.organisation());
  }

  /** The text of an address or a prefix, followed by its name or else by its autonomous system. */
  String label(String address) {
    if (name != null) {
      return address + " (" + name + ")";
    }
    return system == null
        ? address
        : address
            + " (AS"
            + system.number()
            + (system.organisation() == null ? "" : ", " + system.organisation())
            + ")";
  }
}
