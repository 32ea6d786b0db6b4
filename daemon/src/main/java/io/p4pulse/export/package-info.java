/**
 * Serves snapshots as a page, metrics, JSON and text, and writes reports to a file or to Kafka. It
 * never touches a switch.
 */
package io.p4pulse.export;
