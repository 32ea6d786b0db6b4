/**
 * The twin of the Tofino profiles: a Java copy of the TNA programs that gives the same results bit
 * for bit. Tests check this against recordings of the P4 source running in an interpreter.
 *
 * <p>Most classes correspond to one file in p4src/tna, which explains the algorithm in detail. They
 * use the same names as the P4 source, so that the two can be compared.
 */
package io.p4pulse.softswitch.tna;
