/**
 * Counts the packets of flows exactly with RoDiC, a method in which each switch on the path keeps a
 * few bits (a chunk) of a flow's counter.
 */
package io.p4pulse.measure.rodic;
