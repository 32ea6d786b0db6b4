package io.p4pulse.health;

import io.p4pulse.Internal;
import io.p4pulse.measure.Network;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * What an incident covers.
 *
 * @param value the address, the prefix, the name, the AS number, or {@code local} or {@code remote}
 */
@Internal
public record Scope(Type type, String value) {
  /** From the narrowest to the widest. */
  public enum Type {
    HOST,
    PREFIX,
    NAME,
    AS,
    SIDE;

    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** The scopes that hold a prefix with this owner, narrowest first. */
  static List<Scope> around(Network prefix, Owner owner, boolean isLocal) {
    List<Scope> scopes = new ArrayList<>(List.of(new Scope(Type.PREFIX, prefix.text())));
    if (owner.name() != null) {
      scopes.add(new Scope(Type.NAME, owner.name()));
    }
    AutonomousSystem system = owner.system();
    if (system != null) {
      scopes.add(new Scope(Type.AS, "AS" + system.number()));
    }
    scopes.add(new Scope(Type.SIDE, isLocal ? "local" : "remote"));
    return scopes;
  }

  boolean isWiderThan(Scope other) {
    return type.compareTo(other.type) > 0;
  }

  /** Whether it can hold several prefixes. */
  boolean isShared() {
    return type.compareTo(Type.PREFIX) > 0;
  }

  /** The scope as users see it in the field {@code scope}. */
  public String text() {
    return type == Type.SIDE ? value + " side" : value;
  }
}
