package io.p4pulse.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import io.p4pulse.testing.Daemon;
import io.p4pulse.testing.Tools;
import io.p4pulse.testing.Troubles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An operator looks into a problem on the page, with a mouse and with a keyboard. */
class InvestigationTest {
  // The lowest contrast of any text against what lies behind it, as WCAG computes it.
  private static final String LOWEST_CONTRAST =
      """
      (() => {
        const parts = color => color.match(/[\\d.]+/g).map(Number);
        const light = color => parts(color).slice(0, 3).map(part => part / 255)
          .map(part => part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4)
          .reduce((sum, part, i) => sum + part * [0.2126, 0.7152, 0.0722][i], 0.05);
        const behind = node => parts(getComputedStyle(node).backgroundColor)[3] === 0
          ? behind(node.parentElement) : getComputedStyle(node).backgroundColor;
        const opacity = node => node ? getComputedStyle(node).opacity * opacity(node.parentElement) : 1;
        return Math.min(...[...document.querySelectorAll('body *')]
          .filter(node => node.checkVisibility() && [...node.childNodes].some(child => child.data?.trim()))
          .map(node => [light(getComputedStyle(node).color) / light(behind(node)), opacity(node)])
          .map(([ratio, shown]) => shown < 1 ? 0 : Math.max(ratio, 1 / ratio)));
      })()
      """;

  @TempDir static Path folder;
  private static Browser browser;
  private static Daemon daemon;
  private static String address;

  @BeforeAll
  static void start() throws Exception {
    Tools.require("chromium");
    Path capture = Troubles.write(folder.resolve("troubles.pcap"));
    Path names = Files.writeString(folder.resolve("names.csv"), "100.64.1.0/24,Müller & Söhne");
    daemon = new Daemon("run", "--capture", capture, "--names", names, "--listen", "127.0.0.1:0");
    daemon.await("status", status -> status.at("/input/state").asText().equals("finished"));
    address = "http://127.0.0.1:" + daemon.port() + "/";
    browser = new Browser(folder);
  }

  @AfterAll
  @SuppressWarnings("try")
  static void stop() throws Exception {
    try (Daemon running = daemon;
        Browser open = browser) {
      address = null;
    }
  }

  @Test
  void anIncidentLeadsToItsFindingsItsConnectionsAndAChartWithTheOnset() throws Exception {
    browser.open(address, 1200);
    assertThat(browser.text("#incidents"))
        .containsPattern("ongoing\\s+packet loss")
        .containsPattern("ended\\s+delay rise");

    browser.click("#incidents a", "Müller & Söhne");

    browser.await("#findings-span", "of this incident");
    assertThat(browser.text("#findings"))
        .contains("packet loss", "ip.addr==100.64.1.", "tcp.port==443")
        .doesNotContain("RTT rose");
    assertThat(browser.text("#connections")).contains("100.64.1.").doesNotContain("100.64.0.");
    assertThat(browser.text("#marks")).contains("began at 2023-11-14 22:13:5");
    browser.assertSound("incident");
  }

  @Test
  void theChartHasAReadoutWithTheLossOfTheFindingAndCanBeZoomed() throws Exception {
    browser.open(address + "#q=100.64.1.0/24&from=2023-11-14T22:13:50Z", 1200);
    JsonNode evidence = daemon.api("findings?prefix=100.64.1.0/24").at("/0/evidence");
    double found =
        evidence.get("lost_towards").asDouble() / evidence.get("segments_towards").asDouble();

    DoubleSummaryStatistics read = new DoubleSummaryStatistics();
    for (double share = 0.08; share < 1; share += 0.165) {
      browser.mouse("mouseMoved", browser.place(".u-over", "", share));
      browser.run("new Promise(requestAnimationFrame)");
      String readout = browser.await(".uplot + .uplot .u-legend", "%");
      assertThat(readout).contains("2023-11-14 22:1");
      read.accept(Double.parseDouble(readout.replaceFirst("(?s).*?([0-9.]+)%.*", "$1")) / 100);
    }
    assertThat(read.getAverage()).isCloseTo(found, withinPercentage(20));

    browser.mouse("mousePressed", browser.place(".u-over", "", 0.35));
    browser.mouse("mouseMoved", browser.place(".u-over", "", 0.5));
    browser.mouse("mouseMoved", browser.place(".u-over", "", 0.65));
    browser.mouse("mouseReleased", browser.place(".u-over", "", 0.65));
    browser.await("#scope", "from 2023-11-14 22:14:00 to 2023-11-14 22:14:10 UTC");
  }

  @Test
  void theAddressKeepsTheViewOverAReloadAndBack() throws Exception {
    browser.open(address, 1200);
    assertThat(browser.text("#prefixes-span")).isEqualTo("in the last 5 minutes");

    browser.submit("[name=q]", "müller & söhne");
    browser.await("#scope", "of müller & söhne");
    browser.run(
        "(range => { range.value = '7d'; range.dispatchEvent(new Event('change'));"
            + " })(document.querySelector('[name=range]'))");
    browser.await("#prefixes-span", "in the last 7 days");
    browser.reload();

    assertThat(browser.text("#scope")).isEqualTo("of müller & söhne, in the last 7 days");
    assertThat(browser.text("#prefixes")).contains("100.64.1.0/24").doesNotContain("100.64.0.0/24");
    assertThat(browser.run("document.querySelector('[name=q]').value")).isEqualTo("müller & söhne");
    browser.run("history.go(-2)");
    browser.await("#scope", "of all traffic, in the last hour");

    browser.submit("[name=q]", "Nobody");
    browser.await("#warnings", "'Nobody' is not a prefix, a known name, or an AS number");
    browser.assertSound("unknown-name");
  }

  @Test
  void aRefreshKeepsTheFocusAndTheSelectionAndSwallowsNoClick() throws Exception {
    browser.open(address, 1200);
    browser.run("document.querySelectorAll('#prefixes td a')[1].focus()");
    browser.run(
        "getSelection().selectAllChildren(document.querySelector('#findings article >"
            + " :last-child'))");
    String inUse = "document.activeElement.textContent + ' and ' + getSelection()";
    String before = browser.run(inUse);
    assertThat(before).contains("/24 and ", "Check ");

    // From now on every figure changes, and so does the order of the rows.
    browser.run(
        """
        const original = Response.prototype.json;
        let round = 0;
        Response.prototype.json = async function () {
          const answer = await original.call(this);
          round += this.url.includes('/status') ? 1 : 0;
          return !Array.isArray(answer) ? answer : answer.map((row, i) => ({
            ...row, summary: row.summary && `${row.summary} ${round}`, rtt_seconds: round % 2 ? i + 1 : row.rtt_seconds }));
        };
        """);
    browser.run("refresh().then(refresh).then(refresh).then(refresh)");
    assertThat(browser.run(inUse)).isEqualTo(before);
    assertThat(browser.text("#incidents")).containsPattern(" [1-9]\\.");

    double[] link = browser.place("#prefixes td a", "", 0.5);
    browser.mouse("mousePressed", link);
    String pressed = browser.run("document.activeElement.textContent");
    browser.run("refresh()");
    browser.mouse("mouseReleased", link);
    browser.await("#scope", "of " + pressed);
  }

  @Test
  void theKeyboardSortsEveryColumnInBothDirections() throws Exception {
    browser.open(address + "#all-prefixes=1", 1200);
    for (int presses = 0;
        browser.run("!document.activeElement.closest('#prefixes th')").equals("true");
        presses++) {
      assertThat(presses).isLessThan(60);
      browser.pressTab();
    }
    browser.pressEnter();
    browser.await("#prefixes td", "100.64.0.0/24");
    browser.pressEnter();
    browser.await("#prefixes td", "2001:db8:1234::/48");

    assertThat(
            browser.run(
                "document.querySelectorAll(':is(#prefixes, #servers, #connections)"
                    + " th:not(:has(a))').length"))
        .isEqualTo("0");
    String earliest =
        daemon.api("connections").findValuesAsText("start").stream()
            .min(Comparator.naturalOrder())
            .orElseThrow();
    browser.click("#connections th a", "start");
    browser.await("#connections th[aria-sort=descending]", "start");
    browser.click("#connections th a", "start");
    browser.await("#connections th[aria-sort=ascending]", "start");
    assertThat(browser.text("#connections td:nth-child(3)"))
        .isEqualTo(earliest.substring(0, 19).replace('T', ' '));
  }

  @Test
  void aFailedRouteIsNotShownAsHealthyAndOldDataHasAnAge() throws Exception {
    try (FaultyProxy proxy = new FaultyProxy(daemon)) {
      proxy.failing = "findings";
      browser.open(proxy.address(), 1200);

      assertThat(browser.text("#state")).isEqualTo("incomplete");
      assertThat(browser.text("#state .good")).isEmpty();
      assertThat(browser.text("#findings")).contains("Unknown", "HTTP 500");

      proxy.isDown = true;
      browser.run("refresh()");
      browser.await("#state", "agent unreachable");
      assertThat(browser.text("#warnings")).containsPattern("is from 20.* UTC, \\d+ s ago");
      browser.assertSound("unreachable");
    }
  }

  @Test
  void textHasEnoughContrastAndAPhoneHasLargeTargets() throws Exception {
    browser.open(address + "#q=100.64.1.0/24", 390);

    for (String scheme : List.of("dark", "light")) {
      browser.prefer(scheme);
      assertThat(Double.parseDouble(browser.run(LOWEST_CONTRAST))).as(scheme).isBetween(4.5, 21.0);
    }
    String lowestTarget =
        """
        Math.min(...[...document.querySelectorAll('a, button, input, select')]
          .filter(each => each.checkVisibility()).map(each => each.getBoundingClientRect().height))
        """;
    assertThat(Double.parseDouble(browser.run(lowestTarget))).isEqualTo(44);
    assertThat(browser.run("document.documentElement.scrollWidth <= innerWidth")).isEqualTo("true");
    browser.assertSound("phone");
  }
}
