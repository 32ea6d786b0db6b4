package io.p4pulse.target.bfrt;

import com.google.protobuf.ByteString;
import io.p4pulse.proto.bfrt.ForwardingPipelineConfig;
import io.p4pulse.target.SwitchException;
import io.p4pulse.target.tofino.Profile;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/** Reads the compiler's output for a profile. */
final class CompiledProgram {
  private static final String PIPELINE = "pipe";
  private static final String ADVICE =
      "; run `make -C p4src tofino`, and set tofino.compiled to the profile's folder";

  private CompiledProgram() {}

  static ForwardingPipelineConfig read(TofinoSettings settings, int pipes) throws SwitchException {
    if (settings.compiled() == null) {
      throw new SwitchException("there is no compiled program to install" + ADVICE);
    }
    Path folder = Path.of(settings.compiled());
    ByteString schema = read(folder.resolve("bf-rt.json"));
    checkProfile(folder, schema, settings.profile());
    Path pipeline = folder.resolve(PIPELINE);
    Path second = pipeline.resolve("tofino2.bin");
    return ForwardingPipelineConfig.newBuilder()
        .setP4Name(settings.programName())
        .setBfruntimeInfo(schema)
        .addProfiles(
            ForwardingPipelineConfig.Profile.newBuilder()
                .setProfileName(PIPELINE)
                .setContext(read(pipeline.resolve("context.json")))
                .setBinary(read(Files.exists(second) ? second : pipeline.resolve("tofino.bin")))
                .addAllPipeScope(IntStream.range(0, pipes).boxed().toList()))
        .build();
  }

  /** Whether the programs are equal, so that an install would only reset the switch's state. */
  static boolean isSame(ForwardingPipelineConfig one, ForwardingPipelineConfig other) {
    return one.getP4Name().equals(other.getP4Name())
        && one.getBfruntimeInfo().equals(other.getBfruntimeInfo())
        && binaries(one).equals(binaries(other));
  }

  private static List<ByteString> binaries(ForwardingPipelineConfig program) {
    return program.getProfilesList().stream().map(profile -> profile.getBinary()).toList();
  }

  // The files are checked here, because the server does not check them, and an install stops the
  // running program.
  private static void checkProfile(Path folder, ByteString json, Profile profile)
      throws SwitchException {
    Schema given;
    try {
      given = Schema.parse(json);
    } catch (IOException e) {
      throw new SwitchException(folder.resolve("bf-rt.json") + " is damaged" + ADVICE, e);
    }
    for (String table : profile.mainTables()) {
      if (given.find(table).isEmpty()) {
        throw new SwitchException(
            "%s does not hold the %s profile: it has no table %s%s"
                .formatted(folder, profile.key(), table, ADVICE));
      }
    }
  }

  private static ByteString read(Path file) throws SwitchException {
    try {
      byte[] bytes = Files.readAllBytes(file);
      if (bytes.length == 0) {
        throw new SwitchException("the compiler's output " + file + " is empty" + ADVICE);
      }
      return ByteString.copyFrom(bytes);
    } catch (NoSuchFileException e) {
      throw new SwitchException("the compiler's output " + file + " is missing" + ADVICE, e);
    } catch (AccessDeniedException e) {
      throw new SwitchException("no permission to read " + file, e);
    } catch (IOException e) {
      throw new SwitchException("cannot read " + file + ": " + e.getMessage(), e);
    }
  }
}
