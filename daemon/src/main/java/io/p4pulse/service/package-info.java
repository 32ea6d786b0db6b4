/** The life cycle of the daemon: startup, reloads, signals, systemd, secrets and storage. */
package io.p4pulse.service;
