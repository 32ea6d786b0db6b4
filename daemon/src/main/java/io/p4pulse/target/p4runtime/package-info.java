/** The P4Runtime client: arbitration, installing, rules, registers and digests. */
package io.p4pulse.target.p4runtime;
