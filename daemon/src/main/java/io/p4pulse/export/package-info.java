/**
 * Serves snapshots as a status page, metrics, JSON and text, and writes reports to a file or to
 * Kafka. This package never accesses a switch.
 */
package io.p4pulse.export;
