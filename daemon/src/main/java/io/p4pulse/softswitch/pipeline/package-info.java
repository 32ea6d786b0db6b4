/**
 * The twin of the v1model P4 program: a Java copy that gives the same results bit for bit. Tests
 * check this against recordings of bmv2.
 *
 * <p>Most classes correspond to one file in p4src/v1model, which explains the algorithm in detail.
 * They use the same names as the P4 source, so that the two can be compared.
 */
package io.p4pulse.softswitch.pipeline;
