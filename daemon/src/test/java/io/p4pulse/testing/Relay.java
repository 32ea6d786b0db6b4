package io.p4pulse.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;

/** A TCP relay on loopback that a test can cut, stall or leave half open. */
public final class Relay implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 16, InetAddress.getLoopbackAddress());
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final Set<Socket> farEnds = ConcurrentHashMap.newKeySet();
  private final Set<Socket> abandoned = ConcurrentHashMap.newKeySet();
  private volatile CountDownLatch flowing = new CountDownLatch(0);

  /** The port to which new connections are relayed. */
  public volatile int farPort;

  /** Opens when a stall has held something back. */
  public volatile CountDownLatch held = new CountDownLatch(1);

  public Relay() throws IOException {
    start(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  public void cut() throws IOException {
    for (Socket socket : List.copyOf(sockets)) {
      sockets.remove(socket);
      socket.close();
    }
  }

  /** Leaves each connection half open: the near end is closed, and the far end never learns it. */
  public void abandon() throws IOException {
    abandoned.addAll(farEnds);
    for (Socket socket : List.copyOf(sockets)) {
      if (!abandoned.contains(socket)) {
        socket.close();
      }
    }
  }

  /** Holds back the replies. */
  public void stall() {
    held = new CountDownLatch(1);
    flowing = new CountDownLatch(1);
  }

  public void resume() {
    flowing.countDown();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    resume();
    cut();
  }

  private Void accept() throws IOException {
    while (true) {
      Socket near = listener.accept();
      sockets.add(near);
      try {
        Socket far = new Socket(InetAddress.getLoopbackAddress(), farPort);
        farEnds.add(far);
        sockets.add(far);
        start(() -> pump(near, far, false));
        start(() -> pump(far, near, true));
      } catch (IOException e) {
        near.close();
      }
    }
  }

  private Void pump(Socket from, Socket to, boolean isReply) throws Exception {
    try {
      to.setTcpNoDelay(true);
      byte[] bytes = new byte[1 << 16];
      for (int count = 0; count >= 0; count = from.getInputStream().read(bytes)) {
        if (isReply && flowing.getCount() > 0) {
          held.countDown();
          flowing.await();
        }
        to.getOutputStream().write(bytes, 0, count);
      }
      return null;
    } finally {
      for (Socket socket : List.of(from, to)) {
        if (!abandoned.contains(socket)) {
          farEnds.remove(socket);
          socket.close();
        }
      }
    }
  }

  // The work ends when its socket is closed, with an exception that nobody needs.
  private static void start(Callable<Void> work) {
    Thread thread = new Thread(new FutureTask<>(work));
    thread.setDaemon(true);
    thread.start();
  }
}
