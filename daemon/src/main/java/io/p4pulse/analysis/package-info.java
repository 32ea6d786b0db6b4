/**
 * {@code analyze} and {@code plan}: the measurements over capture files, with no agent and no
 * protocol.
 */
package io.p4pulse.analysis;
