package io.p4pulse;

import static com.tngtech.archunit.base.DescribedPredicate.not;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.belongToAnyOf;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAnyPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import io.p4pulse.target.Access;
import io.p4pulse.target.ElectionId;
import io.p4pulse.target.InstallPolicy;
import io.p4pulse.target.Match;
import io.p4pulse.target.bfrt.PortSettings;
import io.p4pulse.target.bfrt.TofinoSettings;
import io.p4pulse.target.tofino.Profile;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
  private static final JavaClasses CLASSES = new ClassFileImporter().importPath("target/classes");

  private static final DescribedPredicate<JavaClass> CONFIGURED_PARTS_OF_TARGETS =
      belongToAnyOf(
          Access.class,
          ElectionId.class,
          InstallPolicy.class,
          Match.class,
          TofinoSettings.class,
          PortSettings.class,
          Profile.class);

  // Two dots take in the packages below.
  @ParameterizedTest
  @CsvSource({
    "agent, config measure target snapshot",
    "history, health measure snapshot",
    "service, history health agent assembly exact config measure.. target.. peer softswitch export"
        + " capture snapshot",
    "health, measure.. target packet capture snapshot",
    "exact, health measure.. target packet capture snapshot",
    "packet, capture",
    "analysis, exact packet assembly config measure.. target.. softswitch.. export capture"
        + " snapshot",
    "demo, exact health service assembly agent config measure.. target softswitch export capture"
        + " traffic snapshot",
    "assembly, history exact health packet config measure.. target.. softswitch.. snapshot proto..",
    "config, measure.. snapshot",
    "measure, packet target snapshot",
    "target, proto..",
    "softswitch, packet target.. capture traffic proto..",
    "peer, measure.. proto..",
    "export, snapshot",
    "capture, ''",
    "traffic, ''",
    "snapshot, ''"
  })
  void packageUsesOnly(String name, String allowed) {
    String[] packages =
        Stream.of((name + ".. " + allowed).split(" "))
            .map(each -> "io.p4pulse." + each)
            .toArray(String[]::new);
    var forbidden = resideInAPackage("io.p4pulse.*..").and(not(resideInAnyPackage(packages)));
    noClasses()
        .that()
        .resideInAPackage("io.p4pulse." + name + "..")
        .should()
        .dependOnClassesThat(
            name.equals("config") ? forbidden.and(not(CONFIGURED_PARTS_OF_TARGETS)) : forbidden)
        .check(CLASSES);
  }

  @Test
  void everyPackageSaysWhatItIsFor() {
    assertThat(CLASSES.stream().map(JavaClass::getPackageName).distinct())
        .hasSizeGreaterThan(30)
        .allSatisfy(
            name ->
                assertThat(Path.of("src/main/java", name.replace('.', '/'), "package-info.java"))
                    .exists());
  }
}
