/**
 * The software switch and its P4Runtime server. The switch runs a Java copy of the P4 program,
 * called its twin, which gives the same results bit for bit.
 */
package io.p4pulse.softswitch;
