package io.p4pulse.config;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.net.HostAndPort;
import io.p4pulse.measure.Network;
import io.p4pulse.measure.copies.CopySettings;
import io.p4pulse.measure.finecomb.FineCombSettings;
import io.p4pulse.measure.fridge.DelaySettings;
import io.p4pulse.measure.group.Group;
import io.p4pulse.measure.prefix.PrefixSettings;
import io.p4pulse.measure.quic.QuicSettings;
import io.p4pulse.measure.reorder.ReorderingSettings;
import io.p4pulse.measure.rodic.RodicSettings;
import io.p4pulse.measure.rtt.RttSettings;
import io.p4pulse.target.bfrt.TofinoSettings;
import jakarta.validation.Valid;
import jakarta.validation.constraints.Size;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The config file, with every default filled in. */
public record Config(
    Http http,
    String stateDirectory,
    @JsonProperty("switch") @Valid SwitchSettings device,
    @Size(max = 1024, message = "must list at most 1024 networks") List<Network> localNetworks,
    @Valid RttSettings rtt,
    @Valid DelaySettings delay,
    @Valid ReorderingSettings reordering,
    @Valid QuicSettings quic,
    @Valid CopySettings copies,
    @Valid PrefixSettings prefixes,
    @Size(max = Group.MAX_GROUPS, message = "must list at most {max} groups")
        List<@Valid Group> groups,
    Peers peers,
    @Valid FineCombSettings finecomb,
    @Valid RodicSettings rodic,
    @Valid TofinoSettings tofino,
    @Valid ReportSettings reports) {
  public Config {
    localNetworks = List.copyOf(localNetworks);
    groups = List.copyOf(groups);
  }

  /** The other sections have their defaults. */
  public Config(
      Http http,
      String stateDirectory,
      SwitchSettings device,
      List<Network> localNetworks,
      RttSettings rtt,
      DelaySettings delay) {
    this(
        http,
        stateDirectory,
        device,
        localNetworks,
        rtt,
        delay,
        ReorderingSettings.DEFAULT,
        QuicSettings.DEFAULT,
        CopySettings.DEFAULT,
        PrefixSettings.DEFAULT,
        List.of());
  }

  /** With no links and no flows. */
  public Config(
      Http http,
      String stateDirectory,
      SwitchSettings device,
      List<Network> localNetworks,
      RttSettings rtt,
      DelaySettings delay,
      ReorderingSettings reordering,
      QuicSettings quic,
      CopySettings copies,
      PrefixSettings prefixes,
      List<Group> groups) {
    this(
        http,
        stateDirectory,
        device,
        localNetworks,
        rtt,
        delay,
        reordering,
        quic,
        copies,
        prefixes,
        groups,
        Peers.DEFAULT,
        FineCombSettings.DEFAULT,
        RodicSettings.DEFAULT,
        TofinoSettings.DEFAULT,
        ReportSettings.DEFAULT);
  }

  /** The {@code peers} section. With mutual TLS a caller must have a certificate too. */
  public record Peers(HostAndPort listen, TlsSettings tls, boolean mutual) {
    static final Peers DEFAULT =
        new Peers(HostAndPort.fromParts("127.0.0.1", 10_465), TlsSettings.NONE, true);
  }

  /** The {@code http} section. */
  public record Http(HostAndPort listen, TlsSettings tls, @Nullable String tokenFile) {
    public Http(HostAndPort listen) {
      this(listen, TlsSettings.NONE, null);
    }
  }
}
