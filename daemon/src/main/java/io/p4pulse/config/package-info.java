/**
 * Reads a config file, fills in the defaults, and reports each error with its key and line. The
 * measurements add their own keys through {@link io.p4pulse.config.ConfigRules}.
 */
package io.p4pulse.config;
