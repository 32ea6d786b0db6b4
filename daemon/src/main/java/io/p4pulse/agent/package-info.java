/**
 * The loop that connects to a switch, polls the measurements, saves their totals and publishes a
 * snapshot. One thread owns all of this state, and blocks only on calls to the switch.
 */
package io.p4pulse.agent;
