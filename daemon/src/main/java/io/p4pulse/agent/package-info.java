/**
 * The loop that connects to a switch, polls the measurements, saves their totals and publishes a
 * snapshot. One thread owns all that state, and waits only for the switch.
 */
package io.p4pulse.agent;
