/**
 * The engine for captures: state for every connection, in a host's memory. It shares the parser
 * with the twin and no algorithm, so each checks the other.
 */
package io.p4pulse.exact;
