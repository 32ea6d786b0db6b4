/**
 * Shows a Tofino profile under the names and forms of the v1model program, and merges its pipes.
 */
package io.p4pulse.target.tofino;
