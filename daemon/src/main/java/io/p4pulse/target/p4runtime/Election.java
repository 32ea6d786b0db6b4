package io.p4pulse.target.p4runtime;

import io.grpc.ManagedChannel;
import io.p4pulse.proto.p4runtime.Role;
import io.p4pulse.target.BackupException;
import io.p4pulse.target.DigestQueue;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.p4runtime.ControlStream.Answer;
import io.p4pulse.target.p4runtime.ControlStream.Standing;
import java.time.Duration;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Makes the agent the primary controller, unless that would lock out a controller that is not a
 * p4pulse agent. An election keeps its state from one connection to the next.
 *
 * <p>Each attempt starts with a {@link PrimaryProbe}. bmv2 treats the probe's stream as having
 * election id 0, and accepts only one such stream. The primary agent keeps its probe stream open.
 * So if id 0 is free on bmv2, the switch has dropped the agent's previous connection.
 */
final class Election {
  /**
   * How long another controller has to reconnect, before the agent claims an election id that would
   * lock that controller out.
   */
  static final Duration GRACE = Duration.ofSeconds(20);

  private static final Logger LOG = LoggerFactory.getLogger(Election.class);
  private static final int MAX_CLAIMS = 4;

  /** Whose program the switch runs. */
  enum Owner {
    /**
     * The program is p4pulse's, so its controllers are agents, and the highest election id wins.
     */
    P4PULSE,
    NOBODY,
    SOMEONE_ELSE
  }

  /** One period as the primary controller. The probe is null if the switch did not accept it. */
  record Term(ControlStream stream, @Nullable ControlStream probe) {
    void close() {
      // Close the probe first. Otherwise bmv2 would briefly make the probe the primary.
      if (probe != null) {
        probe.close();
      }
      stream.close();
    }
  }

  private final P4RuntimeConnector.Device device;
  private final ElectionId configured;
  private final boolean hasOwnRole;
  private final PrimaryProbe primaryProbe;
  private final LongSupplier nanos;
  private @Nullable Term last;
  // Whether the switch may still hold the stream of the last term, on a half-open connection.
  private boolean mayBeHalfOpen;
  private boolean wasVacant;
  private long graceEnd;

  Election(
      P4RuntimeConnector.Device device, ElectionId configured, String role, LongSupplier nanos) {
    this.device = device;
    this.configured = configured;
    hasOwnRole = !role.isEmpty();
    primaryProbe = new PrimaryProbe(device, role);
    this.nanos = nanos;
    graceEnd = nanos.getAsLong();
  }

  Term win(ManagedChannel channel, Rpc rpc, DigestQueue digests, Owner owner)
      throws SwitchException {
    PrimaryProbe.Result probe = primaryProbe.ask(channel, rpc, digests);
    try {
      Answer seen = probe.answer();
      // On Stratum, the agent's own half-open stream cannot be distinguished from another
      // controller that has taken the same id.
      boolean mayBeAnotherController = probe.needsId() && owner != Owner.P4PULSE && !hasOwnRole;
      mayBeHalfOpen &=
          last != null
              && !last.stream().isReleased()
              && !mayBeAnotherController
              && !provesLastConnectionGone(channel, seen);
      checkPrimary(seen, owner);
      boolean isOutbid =
          seen.standing() == Standing.VACANT && seen.highest().compareTo(configured) > 0;
      ElectionId first = isOutbid ? nextClaim(configured, seen, owner) : configured;
      ControlStream stream = claim(channel, digests, probe.role(), first, owner);
      if (hasOwnRole && !probe.role().hasConfig() && last == null) {
        LOG.warn(
            "{} has no limits for the role {}, so the role may change the whole switch",
            device.address(),
            probe.role().getName());
      }
      Term term = new Term(stream, probe.stream());
      last = term;
      mayBeHalfOpen = true;
      wasVacant = false;
      return term;
    } catch (SwitchException e) {
      probe.close();
      throw e;
    }
  }

  private boolean provesLastConnectionGone(ManagedChannel channel, Answer seen)
      throws SwitchException {
    if (seen.standing() != Standing.BACKUP) {
      return seen.isAccepted();
    }
    // The probe found id 0 free. That proves that the old connection is gone only if the server
    // refuses a second stream with id 0.
    return last != null && last.probe() != null && primaryProbe.refusesSecondProbe(channel);
  }

  /** Throws if there is a live primary that the agent may not or cannot displace. */
  private void checkPrimary(Answer seen, Owner owner) throws SwitchException {
    ElectionId primary = seen.highest();
    if (seen.standing() == Standing.BACKUP && !isOwnHalfOpenStream(primary)) {
      wasVacant = false;
      if (primary.compareTo(configured) > 0) {
        throw ControlStream.backup(device, primary, configured);
      }
      if (owner != Owner.P4PULSE) {
        graceEnd = nanos.getAsLong() + GRACE.toNanos();
      }
      if (primary.equals(configured)) {
        throw inUse();
      }
      if (owner != Owner.P4PULSE) {
        throw new SwitchException(
            "not the primary controller of %s: another controller, with election id %s, would be"
                    .formatted(device.address(), primary)
                + " demoted; set switch.access to observe, or give the agent a switch.role of its"
                + " own");
      }
    } else if (seen.standing() == Standing.ID_IN_USE && owner != Owner.P4PULSE && !mayBeHalfOpen) {
      throw new BackupException(
          "not the primary controller of %s: another agent, or a controller with election id 0, is"
                  .formatted(device.address())
              + " connected; to measure alongside it, set switch.access to observe");
    }
  }

  private ControlStream claim(
      ManagedChannel channel, DigestQueue digests, Role role, ElectionId first, Owner owner)
      throws SwitchException {
    ElectionId id = first;
    for (int claims = 0; claims < MAX_CLAIMS && !id.equals(ElectionId.NONE); claims++) {
      if (owner != Owner.P4PULSE && nanos.getAsLong() - graceEnd < 0) {
        throw new BackupException(
            "not the primary controller of %s: its controller has left, and has %d s to return"
                .formatted(device.address(), GRACE.toSeconds()));
      }
      ControlStream stream = new ControlStream(channel, device, id, digests);
      Answer answer = stream.arbitrate(role);
      if (answer.standing() == Standing.PRIMARY) {
        if (!id.equals(configured)) {
          LOG.info("took over {} with election id {}", device.address(), id);
        }
        return stream;
      }
      stream.close();
      id = nextClaim(id, answer, owner);
    }
    throw new SwitchException(
        device.address()
            + " has no unused election id above the ids that it has seen; restart the switch");
  }

  /** The lowest election id that can win, after a claim has been refused. */
  private ElectionId nextClaim(ElectionId refused, Answer answer, Owner owner)
      throws SwitchException {
    ElectionId held = last == null ? ElectionId.NONE : last.stream().id();
    switch (answer.standing()) {
      case VACANT -> {
        if (owner == Owner.SOMEONE_ELSE && !wasVacant && !answer.highest().equals(held)) {
          graceEnd = nanos.getAsLong() + GRACE.toNanos();
        }
        wasVacant = true;
        return answer.highest().next();
      }
      case BACKUP -> {
        if (isOwnHalfOpenStream(answer.highest())) {
          return held.next();
        }
        throw ControlStream.backup(device, answer.highest(), configured);
      }
      case ID_IN_USE -> {
        if (mayBeHalfOpen && refused.compareTo(held) <= 0) {
          return refused.equals(held) ? held.next() : held;
        }
        throw refused.equals(configured)
            ? inUse()
            : ControlStream.backup(device, refused, configured);
      }
      default ->
          throw new SwitchException(
              "%s refused election id %s: %s; check switch.election_id and switch.device_id"
                  .formatted(device.address(), refused, answer.detail()));
    }
  }

  private boolean isOwnHalfOpenStream(ElectionId primary) {
    return mayBeHalfOpen && last != null && primary.equals(last.stream().id());
  }

  private SwitchException inUse() {
    return new SwitchException(
        "election id %s is in use at %s; if another controller uses it, set switch.access to"
                .formatted(configured, device.address())
            + " observe; if another agent uses it, change switch.election_id");
  }
}
