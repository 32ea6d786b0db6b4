/** A switch in Java that runs the twin of the P4 program, and its P4Runtime server. */
package io.p4pulse.softswitch;
