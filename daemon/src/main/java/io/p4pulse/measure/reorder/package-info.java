/** Finds prefixes whose TCP packets come out of order, from short samples of their flows. */
package io.p4pulse.measure.reorder;
