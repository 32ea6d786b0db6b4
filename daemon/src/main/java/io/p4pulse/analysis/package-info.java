/**
 * The work of {@code analyze} and {@code plan}, which run the measurements directly on capture
 * files, without an agent or a switch protocol.
 */
package io.p4pulse.analysis;
