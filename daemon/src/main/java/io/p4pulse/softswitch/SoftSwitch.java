package io.p4pulse.softswitch;

import io.grpc.Status;
import io.p4pulse.capture.Frame;
import io.p4pulse.proto.p4runtime.Entity;
import io.p4pulse.proto.p4runtime.ForwardingPipelineConfig;
import io.p4pulse.proto.p4runtime.ReadRequest;
import io.p4pulse.proto.p4runtime.SetForwardingPipelineConfigRequest;
import io.p4pulse.proto.p4runtime.WriteRequest;
import io.p4pulse.softswitch.pipeline.Conveyor;
import io.p4pulse.softswitch.pipeline.DigestBuffer;
import io.p4pulse.softswitch.pipeline.Pipeline;
import io.p4pulse.target.SwitchException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/**
 * The software switch as a P4Runtime device. It processes no packets until a controller installs
 * the program. Thread-safe.
 */
public final class SoftSwitch {
  private static final int FRAMES_PER_FLUSH = DigestBuffer.CAPACITY / 4;

  private final long deviceId;
  private final Egress egress;
  private final Controllers controllers;
  private final CountDownLatch polled = new CountDownLatch(1);
  private @Nullable InstalledProgram installation;
  private long frames;
  // Holds the frames that were passed to feed() and have not been measured yet.
  private @Nullable Conveyor conveyor;

  /** Creates a switch that discards the frames that it forwards. */
  public SoftSwitch(long deviceId) {
    this(deviceId, Egress.NOWHERE);
  }

  public SoftSwitch(long deviceId, Egress egress) {
    this(deviceId, egress, Arbitration.V1_0);
  }

  public SoftSwitch(long deviceId, Egress egress, Arbitration rule) {
    this.deviceId = deviceId;
    this.egress = egress;
    controllers =
        new Controllers(
            deviceId, rule, bytes -> process(Egress.ownFrame(bytes), Pipeline.CPU_PORT));
  }

  /** Processes a frame that arrives on port 0. */
  public void process(Frame frame) {
    process(frame, 0);
  }

  /** Runs one frame through the program. If no program is installed, the frame is dropped. */
  public synchronized void process(Frame frame, int port) {
    if (installation != null) {
      awaitPendingFrames();
      egress.pass(installation.pipeline(), frame, port);
      if (++frames % FRAMES_PER_FLUSH == 0) {
        flushDigests();
      }
    }
  }

  /**
   * Processes a frame as {@link #process(Frame)} does, but in batches and on two threads where
   * possible. Every method that reads or changes the pipeline first waits for the pending batches.
   */
  synchronized void feed(Frame frame) {
    InstalledProgram running = installation;
    if (running == null || !egress.equals(Egress.NOWHERE) || running.pipeline().spansSwitches()) {
      process(frame);
      return;
    }
    if (conveyor == null) {
      conveyor = new Conveyor(running.pipeline(), () -> sendDigests(running));
    }
    conveyor.add(frame);
  }

  /** Measures the pending frames, and stops the second thread. */
  synchronized void endFeed() {
    if (conveyor != null) {
      try (Conveyor ending = conveyor) {
        ending.flush();
      } finally {
        conveyor = null;
      }
    }
  }

  /** Sends the pending digests, unless the controller has fallen behind. */
  public synchronized void flushDigests() {
    if (installation != null) {
      awaitPendingFrames();
      sendDigests(installation);
    }
  }

  /** Reads the first cells of a register directly, without P4Runtime. */
  synchronized long[] readRegister(String fullName, int cells) throws SwitchException {
    InstalledProgram source = installed(deviceId);
    polled.countDown();
    return source.pipeline().registers().first(cells, source.registerNamed(fullName));
  }

  synchronized void clearRegister(String fullName, int from, int to) throws SwitchException {
    InstalledProgram target = installed(deviceId);
    target.pipeline().registers().fill(target.registerNamed(fullName), from, to, 0);
  }

  /** Waits for the first read of a register. By then, the controller has loaded its rules. */
  void awaitFirstPoll() throws InterruptedException {
    polled.await();
  }

  Controllers controllers() {
    return controllers;
  }

  void install(SetForwardingPipelineConfigRequest request) {
    checkDevice(request.getDeviceId());
    controllers.checkPrimary(request.getRole(), request.getElectionId());
    switch (request.getAction()) {
      case VERIFY -> InstalledProgram.verify(request.getConfig().getP4Info());
      case VERIFY_AND_COMMIT -> {
        InstalledProgram fresh = new InstalledProgram(request.getConfig());
        synchronized (this) {
          endFeed();
          installation = fresh;
        }
      }
      default ->
          throw P4RuntimeErrors.of(
              Status.UNIMPLEMENTED, "only the actions VERIFY and VERIFY_AND_COMMIT are supported");
    }
  }

  synchronized ForwardingPipelineConfig config(long device) {
    return installed(device).config();
  }

  synchronized void write(WriteRequest request) {
    InstalledProgram target = installed(request.getDeviceId());
    controllers.checkPrimary(request.getRole(), request.getElectionId());
    if (request.getAtomicity() != WriteRequest.Atomicity.CONTINUE_ON_ERROR) {
      throw P4RuntimeErrors.of(
          Status.UNIMPLEMENTED, "only CONTINUE_ON_ERROR batches are supported");
    }
    target.write(request.getUpdatesList());
  }

  synchronized List<Entity> read(ReadRequest request) {
    InstalledProgram source = installed(request.getDeviceId());
    List<Entity> found = new ArrayList<>();
    for (Entity query : request.getEntitiesList()) {
      found.addAll(source.read(query));
      if (query.hasRegisterEntry()) {
        polled.countDown();
      }
    }
    return found;
  }

  private InstalledProgram installed(long device) {
    checkDevice(device);
    if (installation == null) {
      throw P4RuntimeErrors.of(Status.FAILED_PRECONDITION, "no program is installed");
    }
    awaitPendingFrames();
    return installation;
  }

  private void awaitPendingFrames() {
    if (conveyor != null) {
      conveyor.flush();
    }
  }

  private void sendDigests(InstalledProgram source) {
    if (!controllers.isCongested()) {
      source.drainDigests(controllers::sendDigests);
    }
  }

  private void checkDevice(long device) {
    if (device != deviceId) {
      throw P4RuntimeErrors.unknownDevice(deviceId);
    }
  }
}
