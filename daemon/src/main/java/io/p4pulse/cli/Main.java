package io.p4pulse.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.net.HostAndPort;
import io.p4pulse.Printable;
import io.p4pulse.capture.CaptureException;
import io.p4pulse.config.ConfigException;
import io.p4pulse.config.Values;
import io.p4pulse.service.CommandFailure;
import io.p4pulse.service.Release;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The {@code p4pulse} command. */
@Command(
    name = "p4pulse",
    description = "Measures round-trip time, delay, loss and reordering in a P4 data plane.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.Version.class)
public final class Main {
  private static final String LOGGING = "java.util.logging.config.file";

  private Main() {}

  public static void main(String[] arguments) {
    // gRPC logs stack traces for failures that the agent reports in its own words.
    // With no config its logger has no handler, and nothing else need load it.
    System.setProperty(LOGGING, System.getProperty(LOGGING, "/dev/null"));
    System.setProperty("picocli.converters.excludes", "java[.](sql|time)[.].*");
    Locale.setDefault(Locale.ROOT);
    System.exit(
        execute(
            new PrintWriter(System.out, true, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            arguments));
  }

  /** Runs a command and returns its exit code. An interrupt ends one that serves. */
  public static int execute(PrintWriter out, PrintWriter err, String... arguments) {
    try {
      return commandLine(arguments)
          .setOut(out)
          .setErr(err)
          .setExpandAtFiles(false)
          .registerConverter(HostAndPort.class, text -> read(text, Values::address))
          .registerConverter(Double.class, text -> read(text, Values::number))
          .registerConverter(double.class, text -> read(text, Values::number))
          .setParameterExceptionHandler(Main::reportUsage)
          .setExecutionExceptionHandler((failure, command, parsed) -> report(failure, err))
          .execute(arguments);
    } catch (OutOfMemoryError e) {
      err.println(
          "p4pulse: out of memory; use fewer slots, or a larger heap such as JAVA_OPTS=-Xmx2g");
      return CommandLine.ExitCode.SOFTWARE;
    } finally {
      out.flush();
      err.flush();
    }
  }

  static void warn(CommandSpec command, String warning) {
    command.commandLine().getErr().println("p4pulse: warning: " + Printable.line(warning));
  }

  // The message may quote an argument, such as a file name that a wildcard has expanded to.
  private static int reportUsage(ParameterException mistake, String... arguments) {
    CommandLine command = mistake.getCommandLine();
    String message = Printable.line(String.valueOf(mistake.getMessage()));
    command.getErr().println(command.getColorScheme().errorText(message));
    if (!UnmatchedArgumentException.printSuggestions(mistake, command.getErr())) {
      command.usage(command.getErr(), command.getColorScheme());
    }
    return CommandLine.ExitCode.USAGE;
  }

  // To look at every command would take longer than a small capture does.
  private static CommandLine commandLine(String... arguments) {
    CommandLine line = new CommandLine(new Main());
    if (arguments.length > 0 && arguments[0].equals("analyze")) {
      return line.addSubcommand(AnalyzeCommand.class);
    }
    List.of(
            DemoCommand.class,
            AnalyzeCommand.class,
            RunCommand.class,
            PlanCommand.class,
            CheckCommand.class,
            RulesCommand.class,
            SwitchCommand.class,
            CommandLine.HelpCommand.class)
        .forEach(line::addSubcommand);
    return line;
  }

  private static int report(Exception failure, PrintWriter err) throws Exception {
    if (failure instanceof InterruptedException) {
      return CommandLine.ExitCode.OK;
    }
    boolean isBadInput = failure instanceof ConfigException || failure instanceof CaptureException;
    if (!isBadInput && !(failure instanceof CommandFailure)) {
      throw failure;
    }
    String.valueOf(failure.getMessage())
        .lines()
        .forEach(line -> err.println("p4pulse: " + Printable.line(line)));
    return isBadInput ? CommandLine.ExitCode.USAGE : CommandLine.ExitCode.SOFTWARE;
  }

  private static <T> T read(String text, Function<String, T> parse) {
    try {
      return parse.apply(text);
    } catch (IllegalArgumentException e) {
      throw new CommandLine.TypeConversionException("'" + text + "' " + e.getMessage());
    }
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"p4pulse " + Release.version()};
    }
  }
}
