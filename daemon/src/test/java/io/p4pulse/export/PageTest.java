package io.p4pulse.export;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Troubles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The status page, as Chromium has built it. With p4pulse.screenshots it keeps pictures there. */
class PageTest {
  private static final String MARKUP = "<img src=x onerror=alert(1)>";

  @TempDir Path folder;

  @BeforeEach
  void needsChromium() {
    Tools.require("chromium");
  }

  @Test
  void showsTheDemo() throws Exception {
    try (Daemon demo = new Daemon("demo", "--listen", "127.0.0.1:0")) {
      String troubled =
          demo.await("findings", findings -> findings.isArray() && !findings.isEmpty())
              .at("/0/prefix")
              .asText();
      JsonNode links = demo.await("links", all -> all.findValue("delay_mean_seconds") != null);

      assertThat(load(demo, "up"))
          .contains(
              ">switch up<",
              "<polyline",
              ">TCP RTT<",
              ">effective<",
              "s – ",
              ">dns<",
              ">" + troubled + "<",
              ">video<",
              ">median <",
              "RTT over time")
          .contains(">" + links.at("/links/0/name").asText() + "<")
          .doesNotContain("NaN", "undefined", "No samples yet.");
    }
  }

  @Test
  void listsTheServersAndConnectionsOfTheExactEngine() throws Exception {
    Path capture = Troubles.write(folder.resolve("troubles.pcap"));
    try (Daemon daemon = new Daemon("run", "--capture", capture, "--listen", "127.0.0.1:0")) {
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));

      assertThat(load(daemon, "exact"))
          .contains(
              "<section class=\"wide\"><h2>Servers",
              " → ",
              ":443<",
              ">retransmitted<",
              "exact engine")
          .doesNotContain("NaN", "undefined");
    }
  }

  @Test
  void saysWhyTheSwitchIsDown() throws Exception {
    String address = "127.0.0.1:" + Tools.freePort();
    try (Daemon daemon = Daemon.run(folder, "switch: {address: '" + address + "'}")) {
      daemon.await("status", status -> !status.get("recent_errors").isEmpty());

      assertThat(load(daemon, "down"))
          .contains(
              ">switch down<", "cannot connect to " + address + ": UNAVAILABLE: Connection refused")
          .doesNotContain("NaN", "undefined", "<polyline");
    }
  }

  @Test
  void anIdleSwitchShowsNoFiguresAndNamesStayText() throws Exception {
    String config = "groups: [{name: '" + MARKUP + "', prefixes: [10.0.0.0/8], sla: {limit: 5ms}}]";
    try (Daemon daemon = Daemon.run(folder, config)) {
      daemon.await("status", status -> status.at("/switch/up").asBoolean());

      assertThat(load(daemon, "idle"))
          .contains(">switch up<", "No samples yet.", ">no samples<")
          .contains(MARKUP.replace("<", "&lt;").replace(">", "&gt;"))
          .doesNotContain("<img", "NaN", "undefined", "<polyline");
    }
  }

  @Test
  void asksForTheToken() throws Exception {
    Path token = Files.writeString(folder.resolve("token"), "sixteen-letters-or-more");
    try (Daemon daemon = Daemon.run(folder, "http: {token_file: '" + token + "'}")) {
      assertThat(load(daemon, "locked")).contains(">needs a token<", "<form id=\"login\">");
    }
  }

  @Test
  void theReportWorksOfflineAndFitsAPhone() throws Exception {
    Path report = folder.resolve("report.html");
    Cli run =
        Cli.run(
            "analyze", Troubles.write(folder.resolve("<!--<script>" + MARKUP)), "--html", report);
    assertThat(run.exitCode()).as(run.err()).isZero();
    assertThat(Files.readString(report))
        .doesNotContain("<img", "<script src", "<link rel=\"stylesheet");

    // A window cannot be made so narrow, but a frame can. The script clicks, and then measures.
    Path phone =
        Files.writeString(
            folder.resolve("phone.html"),
            """
            <html><iframe src="report.html" width="390" height="2400" style="border: 0" onload="
              const page = this.contentDocument;
              const click = (within, text) => [...page.querySelectorAll(within + ' button')].find((each) => each.textContent === text).click();
              click('#prefixes', 'unanswered');
              click('#findings', '100.64.0.0/24');
              const cut = [...page.querySelectorAll('html, section')].filter((each) => each.scrollWidth > each.clientWidth);
              document.querySelector('p').textContent = ['cut ' + cut.length, page.querySelector('#prefixes td').textContent,
                page.querySelector('#scope').textContent].join('; ')"></iframe><p></p></html>
            """);
    assertThat(load(phone.toUri().toString(), "report-phone"))
        .contains("<p>cut 0; 100.64.2.0/24; of 100.64.0.0/24 show all</p>");
    String shown = load(report.toUri().toString(), "report");
    assertThat(shown.substring(0, shown.indexOf("<script")))
        .contains(
            ">delay rise<",
            "Yes. p4pulse found",
            "RTT rose from",
            ">2001:db8:1234::/48<",
            ":443<",
            "&lt;img src=x",
            "RTT over time")
        .doesNotContain("NaN", "undefined", "<img", ">Links<");
  }

  private String load(Daemon daemon, String name) throws Exception {
    return load("http://127.0.0.1:" + daemon.port() + "/", name);
  }

  private String load(String address, String name) throws Exception {
    Path pictures = Path.of(System.getProperty("p4pulse.screenshots", folder.toString()));
    Path document = folder.resolve(name + ".dom");
    Process chromium =
        Tools.start(
            document,
            "chromium",
            "--headless",
            // As root it starts in no other way.
            "root".equals(System.getProperty("user.name")) ? "--no-sandbox" : "--headless",
            "--disable-gpu",
            "--disable-dev-shm-usage",
            "--no-first-run",
            "--no-proxy-server",
            "--disable-background-networking",
            "--disable-component-update",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--user-data-dir=" + folder.resolve("profile"),
            "--virtual-time-budget=1500",
            "--allow-file-access-from-files",
            "--window-size=1200,1900",
            "--screenshot=" + pictures.resolve(name + ".png"),
            "--dump-dom",
            address);
    try {
      assertThat(chromium.waitFor(2, TimeUnit.MINUTES)).isTrue();
    } finally {
      chromium.destroyForcibly();
    }
    String output = new String(Files.readAllBytes(document), UTF_8);
    assertThat(output).contains("<html", "</html>");
    return output.substring(output.indexOf("<html"), output.indexOf("</html>"));
  }
}
