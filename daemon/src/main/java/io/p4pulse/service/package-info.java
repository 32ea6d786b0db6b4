/** The daemon's life: start, reload, signals, systemd, secrets and storage. */
package io.p4pulse.service;
