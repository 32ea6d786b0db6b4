/** Finds the prefixes whose TCP packets arrive out of order, from short samples of their flows. */
package io.p4pulse.measure.reorder;
