package io.p4pulse.config;

/**
 * The config keys of one measurement.
 *
 * @param type the record that they are bound to
 * @param defaults YAML with every key. An empty value is a key without a default, and the first
 *     item of a list gives the defaults of each item.
 */
public record Section(String key, Class<?> type, String defaults) {}
