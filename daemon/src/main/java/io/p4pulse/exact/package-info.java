/**
 * The exact engine, which measures a capture, a pipe or an interface with state for every
 * connection. docs/development.md follows a packet through it.
 */
package io.p4pulse.exact;
