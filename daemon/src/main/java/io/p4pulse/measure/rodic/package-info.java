/**
 * Exact packet counts of flows, by RoDiC: each switch of a path keeps a few bits of a flow's
 * counter.
 */
package io.p4pulse.measure.rodic;
