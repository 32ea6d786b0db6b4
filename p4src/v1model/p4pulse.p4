// All that another v1model program needs to include. docs/your-program.md has the recipe, and
// examples/v1model/router.p4 follows it.
#ifndef P4PULSE_P4
#define P4PULSE_P4

#include "control/copies.p4"
#include "control/peek_intake.p4"
#include "measurements.p4"

// Apply it once to every packet in ingress. It changes no packet and no forwarding decision.
control P4pulse(in p4pulse_t peeked, in standard_metadata_t standard) {
    PeekIntake() intake;
    Copies() copies;
    Measurements() measurements;

    apply {
        packet_t packet;
        marks_t marks;
        extras_t extras;
        details_t details;
        intake.apply(peeked, (ticks_t) standard.ingress_global_timestamp, packet, marks, extras,
                     details);
        copies.apply(marks, extras.realm, packet);
        measurements.apply(packet, extras, details);
    }
}

#endif
