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

/** The twin as a P4Runtime device: empty until a controller installs the program. Thread-safe. */
public final class SoftSwitch {
  private static final int FRAMES_PER_FLUSH = DigestBuffer.CAPACITY / 4;

  private final long deviceId;
  private final Egress egress;
  private final Controllers controllers;
  private final CountDownLatch polled = new CountDownLatch(1);
  private @Nullable Installation installation;
  private long frames;
  // Holds frames that were fed, and are not yet measured.
  private @Nullable Conveyor conveyor;

  /** A switch with nothing on its ports. */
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

  /** Takes a frame on port 0. */
  public void process(Frame frame) {
    process(frame, 0);
  }

  /** Runs one frame through the program. Without a program it goes nowhere. */
  public synchronized void process(Frame frame, int port) {
    if (installation != null) {
      settle();
      egress.pass(installation.pipeline(), frame, port);
      if (++frames % FRAMES_PER_FLUSH == 0) {
        flushDigests();
      }
    }
  }

  /**
   * As {@link #process(Frame)}, but in batches and on two threads. Whatever looks at the switch
   * waits for them.
   */
  synchronized void feed(Frame frame) {
    Installation running = installation;
    if (running == null || !egress.equals(Egress.NOWHERE) || running.pipeline().spansSwitches()) {
      process(frame);
      return;
    }
    if (conveyor == null) {
      conveyor = new Conveyor(running.pipeline(), () -> sendDigests(running));
    }
    conveyor.add(frame);
  }

  /** Measures what was fed, and ends the second thread. */
  synchronized void endFeed() {
    if (conveyor != null) {
      try (Conveyor ending = conveyor) {
        ending.flush();
      } finally {
        conveyor = null;
      }
    }
  }

  /** Sends the waiting digests, unless the controller is behind. */
  public synchronized void flushDigests() {
    if (installation != null) {
      settle();
      sendDigests(installation);
    }
  }

  /** Reads them with no protocol in between. */
  synchronized long[] readRegister(String fullName, int cells) throws SwitchException {
    Installation source = installed(deviceId);
    polled.countDown();
    return source.pipeline().registers().first(cells, source.registerNamed(fullName));
  }

  synchronized void clearRegister(String fullName, int from, int to) throws SwitchException {
    Installation target = installed(deviceId);
    target.pipeline().registers().fill(target.registerNamed(fullName), from, to, 0);
  }

  /** Waits for the first read of a register, by when a controller has loaded its rules. */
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
      case VERIFY -> Installation.verify(request.getConfig().getP4Info());
      case VERIFY_AND_COMMIT -> {
        Installation fresh = new Installation(request.getConfig());
        synchronized (this) {
          endFeed();
          installation = fresh;
        }
      }
      default -> throw Refusals.of(Status.UNIMPLEMENTED, "use VERIFY or VERIFY_AND_COMMIT");
    }
  }

  synchronized ForwardingPipelineConfig config(long device) {
    return installed(device).config();
  }

  synchronized void write(WriteRequest request) {
    Installation target = installed(request.getDeviceId());
    controllers.checkPrimary(request.getRole(), request.getElectionId());
    if (request.getAtomicity() != WriteRequest.Atomicity.CONTINUE_ON_ERROR) {
      throw Refusals.of(Status.UNIMPLEMENTED, "only CONTINUE_ON_ERROR batches are supported");
    }
    target.write(request.getUpdatesList());
  }

  synchronized List<Entity> read(ReadRequest request) {
    Installation source = installed(request.getDeviceId());
    List<Entity> found = new ArrayList<>();
    for (Entity query : request.getEntitiesList()) {
      found.addAll(source.read(query));
      if (query.hasRegisterEntry()) {
        polled.countDown();
      }
    }
    return found;
  }

  private Installation installed(long device) {
    checkDevice(device);
    if (installation == null) {
      throw Refusals.of(Status.FAILED_PRECONDITION, "no program is installed");
    }
    settle();
    return installation;
  }

  private void settle() {
    if (conveyor != null) {
      conveyor.flush();
    }
  }

  private void sendDigests(Installation source) {
    if (!controllers.isCongested()) {
      source.drainDigests(controllers::sendDigests);
    }
  }

  private void checkDevice(long device) {
    if (device != deviceId) {
      throw Refusals.unknownDevice(deviceId);
    }
  }
}
