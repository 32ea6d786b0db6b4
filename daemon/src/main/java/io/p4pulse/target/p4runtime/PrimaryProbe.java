package io.p4pulse.target.p4runtime;

import io.grpc.ManagedChannel;
import io.p4pulse.proto.p4runtime.Role;
import io.p4pulse.target.BackupException;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.p4runtime.ControlStream.Answer;
import io.p4pulse.target.p4runtime.ControlStream.Standing;
import org.jspecify.annotations.Nullable;

/**
 * Finds out which controller is the primary, without displacing that controller.
 *
 * <p>In P4Runtime, a stream with no election id is always a backup, so the probe opens such a
 * stream. Stratum refuses such a stream, so on Stratum the probe uses the lowest id, 1. A connected
 * primary has id 1 or a higher id, and stays the primary in both cases.
 */
final class PrimaryProbe {
  private static final ElectionId LOWEST_ID = new ElectionId(0, 1);

  /**
   * What the probe learned.
   *
   * @param role the role to claim, with the config that the switch has stored for it
   * @param stream the stream with no election id, which is still open; null if it was refused
   * @param needsId whether the server refuses every stream that has no election id
   */
  record Result(Answer answer, Role role, @Nullable ControlStream stream, boolean needsId) {
    void close() {
      if (stream != null) {
        stream.close();
      }
    }
  }

  private final P4RuntimeConnector.Device device;
  private final Role role;
  private boolean hasAcceptedRole;

  /** An empty name stands for the default role. */
  PrimaryProbe(P4RuntimeConnector.Device device, String roleName) {
    this.device = device;
    role = Role.newBuilder().setName(roleName).build();
  }

  Result ask(ManagedChannel channel, Rpc rpc, DigestQueue digests) throws SwitchException {
    ControlStream stream = new ControlStream(channel, device, ElectionId.NONE, digests);
    try {
      Answer answer = stream.arbitrate(role);
      if (answer.standing() == Standing.INVALID) {
        return askWithLowestId(channel, rpc);
      }
      return new Result(answer, roleIn(answer), answer.isAccepted() ? stream : null, false);
    } catch (SwitchException e) {
      stream.close();
      throw e;
    }
  }

  /** Whether the server admits only one stream with no election id, as bmv2 does. */
  boolean refusesSecondProbe(ManagedChannel channel) throws SwitchException {
    return arbitrateOnce(channel, ElectionId.NONE).standing() == Standing.ID_IN_USE;
  }

  private Result askWithLowestId(ManagedChannel channel, Rpc rpc) throws SwitchException {
    // If the probe became the primary, it would replace the role's config before it could read that
    // config.
    boolean hasLimits = !role.getName().isEmpty() && rpc.roleHasLimits();
    if (hasLimits && !rpc.hasSeenOtherIdThan(LOWEST_ID)) {
      throw new SwitchException(
          ("%s has limits for the role %s that were stored under election id 1, and the agent"
                  + " would erase them; store them again under a higher election id")
              .formatted(device.address(), role.getName()));
    }
    Answer answer = arbitrateOnce(channel, LOWEST_ID);
    return switch (answer.standing()) {
      case BACKUP, VACANT -> new Result(answer, roleIn(answer), null, true);
      case PRIMARY ->
          new Result(
              new Answer(Standing.VACANT, ElectionId.NONE, role, ""), roleIn(answer), null, true);
      case ID_IN_USE -> whenLowestIdIsInUse(hasLimits);
      case INVALID ->
          throw new SwitchException(
              ("cannot learn whether %s has a primary controller (%s), so the agent does not"
                      + " claim it; check switch.device_id, or set switch.access to observe")
                  .formatted(device.address(), answer.detail()));
    };
  }

  // This refusal shows only that some controller is connected. It does not include the role.
  private Result whenLowestIdIsInUse(boolean hasLimits) throws BackupException {
    if (!role.getName().isEmpty() && (hasLimits || !hasAcceptedRole)) {
      throw new BackupException(
          "not the primary controller of %s: another controller has election id 1 in the role %s"
              .formatted(device.address(), role.getName()));
    }
    return new Result(new Answer(Standing.BACKUP, LOWEST_ID, role, ""), role, null, true);
  }

  private Answer arbitrateOnce(ManagedChannel channel, ElectionId id) throws SwitchException {
    ControlStream stream = new ControlStream(channel, device, id, new DigestQueue());
    try {
      return stream.arbitrate(role);
    } finally {
      stream.close();
    }
  }

  // A server without roles ignores the name, and would let the agent compete for the whole switch.
  private Role roleIn(Answer answer) throws SwitchException {
    if (!role.getName().isEmpty() && !answer.role().getName().equals(role.getName())) {
      throw new SwitchException(
          "%s does not take the role %s%s; bmv2 has no roles, so remove switch.role, and set"
                  .formatted(
                      device.address(),
                      role.getName(),
                      answer.detail().isEmpty() ? "" : " (" + answer.detail() + ")")
              + " switch.access to observe if the switch has another controller");
    }
    hasAcceptedRole = true;
    return role.getName().isEmpty() ? role : answer.role();
  }
}
