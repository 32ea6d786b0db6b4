package io.p4pulse.config;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.net.HostAndPort;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.fridge.DelaySettings;
import io.p4pulse.measure.rtt.RttSettings;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Size;
import java.util.List;

/** The config file, with every default filled in. */
public record Config(
    Http http,
    String stateDirectory,
    @JsonProperty("switch") @Valid SwitchSettings device,
    @Size(max = 1024, message = "must list at most 1024 networks") List<Network> localNetworks,
    @Valid RttSettings rtt,
    @Valid DelaySettings delay) {
  public Config {
    localNetworks = List.copyOf(localNetworks);
  }

  /** The {@code http} section. */
  public record Http(HostAndPort listen) {}
}
