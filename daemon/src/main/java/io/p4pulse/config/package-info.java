/**
 * Reads a config file, fills in the defaults, and blames a mistake on its key and line. The
 * measurements' own keys come from {@link io.p4pulse.config.ConfigRules}.
 */
package io.p4pulse.config;
