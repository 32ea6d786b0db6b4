/**
 * The code that all measurements share: their interface, the loading of rules into a switch, and
 * the running totals of registers. Most subpackages are the agent's half of one P4 control.
 */
package io.p4pulse.measure;
