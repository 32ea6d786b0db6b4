/**
 * Unbiased delays of requests. A fridge is a table in which new requests overwrite waiting ones at
 * a known rate, so each answer can be weighted by its chance of having survived.
 */
package io.p4pulse.measure.fridge;
