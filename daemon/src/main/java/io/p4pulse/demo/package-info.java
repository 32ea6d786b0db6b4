/**
 * The demo: three software switches in a row measure generated traffic, and their estimates are
 * compared with the true values.
 */
package io.p4pulse.demo;
