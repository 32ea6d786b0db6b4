package io.p4pulse.export;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Await;
import io.p4pulse.testing.CaptureFiles;
import io.p4pulse.testing.Chat;
import io.p4pulse.testing.Cli;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Troubles;
import io.p4pulse.testing.Wire;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * What the status page and the report show, in Chromium. With p4pulse.screenshots it keeps pictures
 * there.
 */
class PageTest {
  private static final String MARKUP = "<img src=x onerror=alert(1)>";

  @TempDir static Path profile;
  private static Browser browser;

  @TempDir Path folder;

  @BeforeAll
  static void startChromium() throws Exception {
    Tools.require("chromium");
    browser = new Browser(profile);
  }

  @AfterAll
  static void stopChromium() throws Exception {
    if (browser != null) {
      browser.close();
    }
  }

  @Test
  void theDemoOpensCleanAndThenStagesAnUplinkIncident() throws Exception {
    try (Daemon demo = new Daemon("demo", "--listen", "127.0.0.1:0")) {
      JsonNode links = demo.await("links", all -> all.findValue("delay_mean_seconds") != null);
      open(demo);
      assertThat(browser.text("#warnings")).isEmpty();

      Await.until(
          () -> {
            assertThat(demo.api("status").get("sizing")).isEmpty();
            return browser.text("#incidents");
          },
          text -> text.contains("packet loss on the remote side"));

      assertThat(browser.text("#state")).isEqualTo("switch up");
      assertThat(browser.text("#warnings")).isEmpty();
      assertThat(browser.text("#findings")).contains("198.18.");
      assertThat(demo.api("prefixes?name=acme").findValuesAsText("prefix"))
          .containsExactly("192.0.2.0/24");
      assertThat(browser.text("main"))
          .contains(
              "TCP RTT",
              "effective samples",
              "s – ",
              "dns",
              "video",
              "median ",
              links.at("/links/0/name").asText())
          .doesNotContain("No samples yet.");
      assertThat(html()).contains("<polyline", "RTT over time");
      browser.assertSound("demo");
    }
  }

  @Test
  void listsTheServersAndConnectionsOfTheExactEngine() throws Exception {
    Path capture = Troubles.write(folder.resolve("troubles.pcap"));
    try (Daemon daemon = new Daemon("run", "--capture", capture, "--listen", "127.0.0.1:0")) {
      daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));

      open(daemon);

      assertThat(browser.text("#servers")).contains(":443", "retransmitted");
      assertThat(browser.text("#connections")).contains(" → ");
      assertThat(browser.text("header")).contains("exact engine");
      browser.assertSound("exact");
    }
  }

  @Test
  void saysWhyTheSwitchIsDown() throws Exception {
    String address = "127.0.0.1:" + Tools.freePort();
    try (Daemon daemon = Daemon.run(folder, "switch: {address: '" + address + "'}")) {
      daemon.await("status", status -> !status.get("recent_errors").isEmpty());

      open(daemon);

      assertThat(browser.text("#state")).isEqualTo("switch down");
      assertThat(browser.text("#warnings"))
          .contains("cannot connect to " + address + ": UNAVAILABLE: Connection refused");
      assertThat(browser.text("#incidents")).startsWith("Unknown");
      assertThat(html()).doesNotContain("<polyline", "<canvas");
      browser.assertSound("down");
    }
  }

  @Test
  void anIdleSwitchShowsNoFiguresAndNamesStayText() throws Exception {
    String config = "groups: [{name: '" + MARKUP + "', prefixes: [10.0.0.0/8], sla: {limit: 5ms}}]";
    try (Daemon daemon = Daemon.run(folder, config)) {
      daemon.await("status", status -> status.at("/switch/up").asBoolean());

      open(daemon);

      assertThat(browser.text("body"))
          .contains("switch up", "No samples yet.", "no samples", MARKUP);
      assertThat(html()).doesNotContain("<img", "<polyline", "<canvas");
      browser.assertSound("idle");
    }
  }

  @Test
  void asksForTheTokenAndSaysWhenItIsWrong() throws Exception {
    Path token = Files.writeString(folder.resolve("token"), "sixteen-letters-or-more");
    try (Daemon daemon = Daemon.run(folder, "http: {token_file: '" + token + "'}")) {
      open(daemon);
      assertThat(browser.text("#state")).isEqualTo("needs a token");
      assertThat(browser.text("#warnings")).isEmpty();

      browser.submit("#login input", "another-sixteen-letters");
      browser.await("#warnings", "did not accept this token");

      browser.submit("#login input", " sixteen-letters-or-more ");
      browser.await("#state", "switch up");
      assertThat(browser.text("#login")).isEmpty();
    }
  }

  @Test
  void theReportWorksOfflineAndFitsAPhone() throws Exception {
    Path report = folder.resolve("report.html");
    Path names = Files.writeString(folder.resolve("names.csv"), "100.64.0.0/24,</script>" + MARKUP);
    Cli run =
        Cli.run(
            "analyze",
            Troubles.write(folder.resolve("<!--<script>" + MARKUP)),
            "--names",
            names,
            "--html",
            report);
    assertThat(run.exitCode()).as(run.err()).isZero();
    assertThat(Files.readString(report))
        .doesNotContain("<img", "<script src", "<link rel=\"stylesheet");

    browser.open(report.toUri().toString(), 1200);
    assertThat(browser.text("body"))
        .contains(
            "delay rise",
            "Yes. p4pulse found",
            "RTT rose from",
            "2001:db8:1234::/48",
            ":443",
            MARKUP)
        .doesNotContain("Links");
    assertThat(html()).contains("RTT over time").doesNotContain("<img");
    browser.assertSound("report");

    browser.open(report.toUri().toString(), 390);
    browser.click("#prefixes th a", "unanswered");
    browser.await("#prefixes td", "100.64.2.0/24");
    assertThat(cutOff()).isEqualTo("0");
    browser.click("#findings a", "100.64.0.0/24");
    browser.await("#scope", "of 100.64.0.0/24");
    assertThat(cutOff()).isEqualTo("0");
    browser.assertSound("report-phone");
  }

  @Test
  void theReportCanBeSearchedAndLeadsFromAnIncidentToItsChart() throws Exception {
    Path report = folder.resolve("report.html");
    Path names = Files.writeString(folder.resolve("names.csv"), "100.64.0.0/23,Acme");
    Cli.run(
        "analyze",
        Troubles.write(folder.resolve("troubles.pcap")),
        "--names",
        names,
        "--html",
        report);
    browser.open(report.toUri().toString(), 1200);

    browser.submit("[name=q]", "acme");
    browser.await("#scope", "of acme");
    assertThat(browser.text("#prefixes"))
        .contains("100.64.0.0/24", "100.64.1.0/24")
        .doesNotContain("100.64.2.0/24");
    assertThat(html()).contains("RTT over time");

    browser.click("#incidents a", "delay rise");
    browser.await("#marks", "began at 2023-11-14 22:13:4");
    assertThat(browser.text("#findings"))
        .contains("ip.addr==100.64.0.")
        .doesNotContain("packet loss");

    browser.submit("[name=q]", "2001:DB8:1234::5");
    browser.await("#scope", "of the prefix of 2001:DB8:1234::5");
    assertThat(browser.text("#prefixes")).contains("2001:db8:1234::/48").doesNotContain("100.64.");
    browser.assertSound("report-search");
  }

  @Test
  void theReportHasTheResultOfTheReceiver() throws Exception {
    List<Wire> sent = new Chat().open().exchange(0, 20).frames;
    Path near = Files.write(folder.resolve("near.pcap"), CaptureFiles.pcap(sent));
    Path far =
        Files.write(
            folder.resolve("far.pcap"),
            CaptureFiles.pcap(sent.stream().map(each -> Chat.later(each, 750)).toList()));
    Path report = folder.resolve("report.html");
    Cli.run("analyze", near, "--receiver", far, "--html", report);

    browser.open(report.toUri().toString(), 1200);

    assertThat(browser.text("#link")).contains("delay", "750 µs", "" + sent.size());
    browser.assertSound("report-link");
  }

  @Test
  void aPrefixWithoutAnRttSaysSoAndHasNoChartOfIt() throws Exception {
    Chat oneWay = new Chat();
    IntStream.range(0, 20).forEach(i -> oneWay.data(0, 100).pause(Chat.RTT));
    Path report = folder.resolve("report.html");
    Cli.run(
        "analyze",
        Files.write(folder.resolve("one-way.pcap"), CaptureFiles.pcap(oneWay.frames)),
        "--html",
        report);

    browser.open(report.toUri() + "#q=192.0.2.0/24", 1200);

    assertThat(browser.text("#history")).startsWith("The RTT is unknown");
    assertThat(html()).contains("Loss, reordering").doesNotContain("RTT over time");
    browser.assertSound("no-rtt");
  }

  private static void open(Daemon daemon) throws Exception {
    browser.open("http://127.0.0.1:" + daemon.port() + "/", 1200);
  }

  private static String html() throws Exception {
    return browser.run(
        "[...document.querySelectorAll('header, #warnings, main')].map(each =>"
            + " each.innerHTML).join()");
  }

  private static String cutOff() throws Exception {
    return browser.run(
        "[...document.querySelectorAll('html, section, .scrolls')].filter(each => each.scrollWidth"
            + " > each.clientWidth).length");
  }
}
