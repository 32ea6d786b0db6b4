/**
 * What all measurements share: their interface, the loading of rules, and totals from registers.
 * Each package below is the agent's half of one P4 control.
 */
package io.p4pulse.measure;
