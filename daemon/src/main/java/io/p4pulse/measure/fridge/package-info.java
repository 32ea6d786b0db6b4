/**
 * Measures the delay from a request to its response without bias. A fridge is a table in which new
 * requests overwrite waiting requests at a known rate. Each response can therefore be weighted by
 * the inverse of the chance that its request survived, so that slow responses are not
 * under-counted.
 */
package io.p4pulse.measure.fridge;
