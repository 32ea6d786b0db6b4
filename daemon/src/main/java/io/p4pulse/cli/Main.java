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
    description =
        "Measures round-trip time (RTT), delay, packet loss and reordering in capture files, on a"
            + " network interface or on a P4 switch.",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    versionProvider = Main.Version.class)
public final class Main {
  private static final String LOGGING = "java.util.logging.config.file";

  private Main() {}

  public static void main(String[] arguments) {
    // gRPC logs stack traces for failures that the agent already reports with its own messages. An
    // empty logging config leaves gRPC's logger without a handler, and avoids loading
    // java.util.logging here.
    System.setProperty(LOGGING, System.getProperty(LOGGING, "/dev/null"));
    System.setProperty("picocli.converters.excludes", "java[.](sql|time)[.].*");
    Locale.setDefault(Locale.ROOT);
    System.exit(
        execute(
            new PrintWriter(System.out, true, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            arguments));
  }

  /** Runs a command and returns its exit code. An interrupt stops a command that runs a server. */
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
          "p4pulse: out of memory; give Java a larger heap, for example with JAVA_OPTS=-Xmx2g, or"
              + " configure fewer slots");
      return CommandLine.ExitCode.SOFTWARE;
    } finally {
      out.flush();
      err.flush();
    }
  }

  static void warn(CommandSpec command, String warning) {
    command.commandLine().getErr().println("p4pulse: warning: " + Printable.line(warning));
  }

  // The message is escaped because it may quote an argument, such as a file name from a wildcard.
  private static int reportUsage(ParameterException usageError, String... arguments) {
    CommandLine command = usageError.getCommandLine();
    String message = Printable.line(String.valueOf(usageError.getMessage()));
    command.getErr().println(command.getColorScheme().errorText(message));
    if (!UnmatchedArgumentException.printSuggestions(usageError, command.getErr())) {
      command.usage(command.getErr(), command.getColorScheme());
    }
    return CommandLine.ExitCode.USAGE;
  }

  // For `analyze`, only that subcommand is registered. Loading all subcommands would take longer
  // than analyzing a small capture.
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
