package io.p4pulse.softswitch;

import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.p4pulse.proto.p4info.P4Info;
import io.p4pulse.proto.p4info.Register;
import io.p4pulse.proto.p4runtime.DigestList;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.ForwardingPipelineConfig;
import io.p4pulse.proto.p4runtime.Update;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.ProgramMismatchException;
import io.p4pulse.target.p4runtime.P4InfoIndex;
import io.p4pulse.target.p4runtime.Program;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/**
 * A program that a controller has installed. It consists of a pipeline, and the mapping of that
 * pipeline's tables, registers and digests to P4Runtime entities.
 */
final class InstalledProgram {

  private final ForwardingPipelineConfig config;
  private final P4InfoIndex index;
  private final Pipeline pipeline;
  private final RegisterEntities registers;
  private final DigestEntities digests;

  InstalledProgram(ForwardingPipelineConfig config) {
    this.config = config;
    verify(config.getP4Info());
    index = new P4InfoIndex(config.getP4Info());
    Map<String, Integer> sizes = new HashMap<>();
    try {
      for (String name : new Pipeline(Map.of()).registers().names()) {
        sizes.put(name, index.register(name).getSize());
      }
      pipeline = new Pipeline(sizes);
      registers = new RegisterEntities(index, pipeline.registers());
      digests = new DigestEntities(index, pipeline.digests());
    } catch (ProgramMismatchException | IllegalArgumentException e) {
      throw P4RuntimeErrors.of(Status.INVALID_ARGUMENT, e.getMessage());
    }
  }

  /**
   * Rejects any P4Info but that of the bundled program, which is the only program that the software
   * switch implements. Only the sizes of the registers may differ.
   */
  static void verify(P4Info p4Info) {
    if (!withoutSizes(p4Info).equals(withoutSizes(Program.bundled().p4Info()))) {
      throw P4RuntimeErrors.of(
          Status.INVALID_ARGUMENT,
          "the software switch runs only the program of its own p4pulse release");
    }
  }

  ForwardingPipelineConfig config() {
    return config;
  }

  Pipeline pipeline() {
    return pipeline;
  }

  /** Returns the pipeline's name for a register, given the register's full name in the P4Info. */
  String registerNamed(String fullName) throws ProgramMismatchException {
    return registers.nameOf(index.register(fullName));
  }

  void write(List<Update> updates) {
    TableEntities tables = new TableEntities(index, pipeline.tables());
    List<Status> outcomes = new ArrayList<>();
    for (Update update : updates) {
      try {
        Entity entity = update.getEntity();
        switch (entity.getEntityCase()) {
          case TABLE_ENTRY -> tables.stage(update.getType(), entity.getTableEntry());
          case REGISTER_ENTRY -> registers.write(update.getType(), entity.getRegisterEntry());
          case DIGEST_ENTRY -> digests.write(update.getType(), entity.getDigestEntry());
          default -> throw unsupported();
        }
        outcomes.add(Status.OK);
      } catch (ProgramMismatchException | IllegalArgumentException e) {
        outcomes.add(Status.INVALID_ARGUMENT.withDescription(e.getMessage()));
      } catch (StatusRuntimeException e) {
        outcomes.add(e.getStatus());
      }
    }
    tables.commit();
    if (!outcomes.stream().allMatch(Status::isOk)) {
      throw P4RuntimeErrors.ofBatch(outcomes);
    }
  }

  List<Entity> read(Entity query) {
    try {
      return switch (query.getEntityCase()) {
        case TABLE_ENTRY -> new TableEntities(index, pipeline.tables()).read(query.getTableEntry());
        case REGISTER_ENTRY -> registers.read(query.getRegisterEntry());
        case DIGEST_ENTRY -> digests.read(query.getDigestEntry());
        default -> throw unsupported();
      };
    } catch (ProgramMismatchException e) {
      throw P4RuntimeErrors.of(Status.INVALID_ARGUMENT, e.getMessage());
    }
  }

  void drainDigests(Consumer<DigestList.Builder> sender) {
    digests.drainTo(sender);
  }

  private static P4Info withoutSizes(P4Info p4Info) {
    P4Info.Builder bare = p4Info.toBuilder();
    bare.getRegistersBuilderList().forEach(Register.Builder::clearSize);
    return bare.build();
  }

  private static StatusRuntimeException unsupported() {
    return P4RuntimeErrors.of(
        Status.UNIMPLEMENTED, "only tables, registers and digests are supported");
  }
}
