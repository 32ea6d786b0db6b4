package io.p4pulse.config;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.google.common.collect.Maps;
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
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The contents of a config file, with every default filled in.
 *
 * @param sections the settings of each measurement, indexed by their class
 */
public record Config(
    Http http,
    String stateDirectory,
    @JsonProperty("switch") @Valid SwitchSettings device,
    @Size(max = Network.MAX_LISTED, message = "must list at most {max} networks")
        List<Network> localNetworks,
    @Valid PrefixSettings prefixes,
    @Size(max = Group.MAX_GROUPS, message = "must list at most {max} groups")
        List<@Valid Group> groups,
    Peers peers,
    @Valid TofinoSettings tofino,
    @Valid ReportSettings reports,
    Map<Class<?>, Object> sections) {
  public Config {
    localNetworks = List.copyOf(localNetworks);
    groups = List.copyOf(groups);
    sections = Map.copyOf(sections);
  }

  /** Creates a config in which all other measurements have their default settings. */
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
      List<Group> groups,
      Peers peers,
      FineCombSettings finecomb,
      RodicSettings rodic,
      TofinoSettings tofino,
      ReportSettings reports) {
    this(
        http,
        stateDirectory,
        device,
        localNetworks,
        prefixes,
        groups,
        peers,
        tofino,
        reports,
        overDefaults(List.of(rtt, delay, reordering, quic, copies, finecomb, rodic)));
  }

  /** Creates a config in which all other sections have their defaults. */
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

  /** Creates a config without links and flows. */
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

  /** Returns a measurement's settings, or their defaults if this config was built without them. */
  public <S> S section(Class<S> type) {
    Object given = sections.get(type);
    return type.cast(
        given != null ? given : requireNonNull(ConfigFile.ofDefaults().sections().get(type)));
  }

  public RttSettings rtt() {
    return section(RttSettings.class);
  }

  public DelaySettings delay() {
    return section(DelaySettings.class);
  }

  public ReorderingSettings reordering() {
    return section(ReorderingSettings.class);
  }

  public QuicSettings quic() {
    return section(QuicSettings.class);
  }

  public CopySettings copies() {
    return section(CopySettings.class);
  }

  public FineCombSettings finecomb() {
    return section(FineCombSettings.class);
  }

  public RodicSettings rodic() {
    return section(RodicSettings.class);
  }

  /** Returns a copy of this config with a different {@code prefixes} section. */
  public Config with(PrefixSettings others) {
    return new Config(
        http,
        stateDirectory,
        device,
        localNetworks,
        others,
        groups,
        peers,
        tofino,
        reports,
        sections);
  }

  Config with(Collection<Object> otherSections) {
    return new Config(
        http,
        stateDirectory,
        device,
        localNetworks,
        prefixes,
        groups,
        peers,
        tofino,
        reports,
        byType(otherSections));
  }

  private static Map<Class<?>, Object> overDefaults(Collection<Object> sections) {
    Map<Class<?>, Object> all = new HashMap<>(ConfigFile.ofDefaults().sections());
    all.putAll(byType(sections));
    return all;
  }

  private static Map<Class<?>, Object> byType(Collection<Object> sections) {
    return Maps.uniqueIndex(sections, Object::getClass);
  }

  /**
   * The {@code peers} section. With mutual TLS, an agent that connects must also present a
   * certificate.
   */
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
