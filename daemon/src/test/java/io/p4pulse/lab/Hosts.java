package io.p4pulse.lab;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;

/** The client and the server of one scenario, on the kernel's own sockets. */
final class Hosts implements AutoCloseable {
  private static final int REQUEST_BYTES = 200;
  private static final int RESPONSE_BYTES = 12_000;
  private static final int SHORT_TRANSFER_BYTES = 48_000;
  private static final int SMALL_BUFFER = 16_000;
  private static final int DNS_PORT = 53;
  private static final byte SERVFAIL = 2;

  private interface Task {
    void run() throws IOException, InterruptedException;
  }

  private final Scenario scenario;
  private final Scenario.Fault fault;
  private final LabClock clock;
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final Queue<Closeable> sockets = new ConcurrentLinkedQueue<>();
  private final ServerSocket listener = new ServerSocket();
  private final DatagramSocket resolver;

  Hosts(Scenario scenario, LabClock clock) throws IOException {
    this.scenario = scenario;
    this.clock = clock;
    fault = scenario.fault();
    String server = scenario.server(Scenario.Tap.SERVER);
    if (fault == Scenario.Fault.ZERO_WINDOW) {
      listener.setReceiveBufferSize(SMALL_BUFFER);
    }
    listener.bind(new InetSocketAddress(server, Scenario.PORT));
    resolver = new DatagramSocket(new InetSocketAddress(server, DNS_PORT));
    sockets.addAll(List.of(listener, resolver));
  }

  void start() {
    spawn(this::accept);
    spawn(this::answerQueries);
    spawn(this::sendQueries);
    spawn(this::reconnectUpload);
    spawn(
        () -> {
          // The problems of a server show in many short connections, and those of a path in one
          // long one.
          while (clock.isRunning()) {
            if (fault.isInServer()) {
              spawn(this::connect);
            } else {
              attempt(this::connect);
            }
            Thread.sleep(500);
          }
        });
  }

  @Override
  public void close() throws IOException {
    threads.shutdownNow();
    for (Closeable socket : sockets) {
      socket.close();
    }
  }

  private void connect() throws IOException, InterruptedException {
    if (has(Scenario.Fault.REFUSED)) {
      listener.close();
    }
    try (Socket socket = new Socket()) {
      boolean isGreedy = scenario.traffic() == Scenario.Traffic.DOWNLOAD;
      if (fault == Scenario.Fault.ZERO_WINDOW
          || (isGreedy && (fault != Scenario.Fault.QUEUEING || scenario.hasCrossTraffic()))) {
        socket.setReceiveBufferSize(
            scenario.traffic() == Scenario.Traffic.REQUESTS ? SMALL_BUFFER / 4 : SMALL_BUFFER);
      }
      socket.bind(new InetSocketAddress(scenario.client(Scenario.Tap.CLIENT), 0));
      prepare(socket)
          .connect(
              new InetSocketAddress(scenario.server(Scenario.Tap.CLIENT), Scenario.PORT), 5000);
      do {
        write(socket, REQUEST_BYTES);
        if (scenario.traffic() == Scenario.Traffic.UPLOAD) {
          upload(socket);
        }
        read(socket, responseBytes());
        Thread.sleep(fault.isInServer() ? 0 : 150);
      } while (!fault.isInServer());
    }
  }

  // A write has no timeout, so an upload into a black hole needs its user to try again.
  private void reconnectUpload() throws InterruptedException {
    while (fault == Scenario.Fault.MTU && scenario.traffic() == Scenario.Traffic.UPLOAD) {
      Thread.sleep(4000);
      if (clock.isAfterOnset()) {
        spawn(this::connect);
      }
    }
  }

  private void upload(Socket socket) throws IOException, InterruptedException {
    for (long left = transferBytes(); left > 0; left -= RESPONSE_BYTES) {
      write(socket, RESPONSE_BYTES);
      Thread.sleep(40);
    }
  }

  private void accept() throws IOException {
    while (true) {
      Socket socket = listener.accept();
      spawn(() -> serve(socket));
    }
  }

  private void serve(Socket socket) throws IOException, InterruptedException {
    try (socket) {
      prepare(socket);
      while (true) {
        socket.getInputStream().skipNBytes(REQUEST_BYTES);
        if (has(Scenario.Fault.RESET)) {
          socket.setSoLinger(true, 0);
          return;
        }
        read(socket, scenario.traffic() == Scenario.Traffic.UPLOAD ? transferBytes() : 0);
        Thread.sleep(has(Scenario.Fault.SLOW_SERVER) ? 800 : 0);
        write(socket, responseBytes());
      }
    }
  }

  private void sendQueries() throws IOException, InterruptedException {
    InetSocketAddress server =
        new InetSocketAddress(scenario.server(Scenario.Tap.CLIENT), DNS_PORT);
    DatagramSocket socket =
        new DatagramSocket(new InetSocketAddress(scenario.client(Scenario.Tap.CLIENT), 0));
    sockets.add(socket);
    for (int id = 0; fault == Scenario.Fault.NONE || fault == Scenario.Fault.DNS_FAILURE; id++) {
      // The query asks for the address of the root domain.
      byte[] query = HexFormat.of().parseHex("%04x010000010000000000000000010001".formatted(id));
      socket.send(new DatagramPacket(query, query.length, server));
      Thread.sleep(300);
    }
  }

  private void answerQueries() throws IOException {
    while (true) {
      DatagramPacket message = new DatagramPacket(new byte[512], 512);
      resolver.receive(message);
      message.getData()[2] |= (byte) 0x80;
      message.getData()[3] = has(Scenario.Fault.DNS_FAILURE) ? SERVFAIL : 0;
      resolver.send(message);
    }
  }

  private Socket prepare(Socket socket) throws IOException {
    sockets.add(socket);
    socket.setTcpNoDelay(true);
    // Nothing ever arrives through a black hole, so the ends give up, as applications do.
    socket.setSoTimeout(fault == Scenario.Fault.MTU ? 3000 : 0);
    return socket;
  }

  private long transferBytes() {
    return fault.isInServer() ? SHORT_TRANSFER_BYTES : Long.MAX_VALUE;
  }

  private long responseBytes() {
    return switch (scenario.traffic()) {
      case UPLOAD -> REQUEST_BYTES;
      case DOWNLOAD -> transferBytes();
      case REQUESTS -> RESPONSE_BYTES;
    };
  }

  private void read(Socket socket, long bytes) throws IOException, InterruptedException {
    byte[] buffer = new byte[RESPONSE_BYTES];
    for (long left = bytes; left > 0; ) {
      Thread.sleep(has(Scenario.Fault.ZERO_WINDOW) ? 8000 : 0);
      int count = socket.getInputStream().read(buffer, 0, (int) Math.min(left, buffer.length));
      if (count < 0) {
        throw new EOFException();
      }
      left -= count;
    }
  }

  private static void write(Socket socket, long bytes) throws IOException {
    byte[] buffer = new byte[RESPONSE_BYTES];
    for (long left = bytes; left > 0; left -= buffer.length) {
      socket.getOutputStream().write(buffer, 0, (int) Math.min(left, buffer.length));
    }
  }

  private boolean has(Scenario.Fault wanted) {
    return fault == wanted && clock.isAfterOnset();
  }

  private void spawn(Task task) {
    try {
      threads.execute(() -> attempt(task));
    } catch (RejectedExecutionException e) {
      // The run is over.
    }
  }

  private static void attempt(Task task) {
    try {
      task.run();
    } catch (IOException e) {
      // Connections fail by design, and the captures show how.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
