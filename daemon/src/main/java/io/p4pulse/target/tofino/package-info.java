/**
 * Presents a Tofino profile with the names and data formats of the v1model program, and merges the
 * values of its pipes.
 */
package io.p4pulse.target.tofino;
