/**
 * The twin of the v1model program, control by control. Recordings of bmv2 hold it to the same bits.
 */
package io.p4pulse.softswitch.pipeline;
