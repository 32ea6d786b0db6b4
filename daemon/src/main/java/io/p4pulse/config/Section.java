package io.p4pulse.config;

/**
 * The config keys of one measurement.
 *
 * @param type the record class to which the keys are bound
 * @param defaults YAML text with every key and its default. An empty value means that the key has
 *     no default, and the first item of a list gives the defaults of every item.
 */
public record Section(String key, Class<?> type, String defaults) {}
