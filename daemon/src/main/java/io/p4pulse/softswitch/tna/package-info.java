/**
 * The twin of the Tofino profiles. Recordings of their interpreted source hold it to the same bits.
 */
package io.p4pulse.softswitch.tna;
