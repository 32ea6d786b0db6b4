/**
 * The catalogue of measurements and targets. It validates their sections of a config, and builds
 * them from that config.
 */
package io.p4pulse.assembly;
