/**
 * The catalogue of measurements and of targets. It checks their part of a config, and builds them
 * from it.
 */
package io.p4pulse.assembly;
