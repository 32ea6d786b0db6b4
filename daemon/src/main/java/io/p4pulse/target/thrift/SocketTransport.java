package io.p4pulse.target.thrift;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.net.Socket;
import org.apache.thrift.TConfiguration;
import org.apache.thrift.transport.TIOStreamTransport;
import org.apache.thrift.transport.TSocket;
import org.apache.thrift.transport.TTransportException;

/**
 * Like Thrift's plain socket transport, but a read makes one system call and returns only the bytes
 * that have arrived.
 */
final class SocketTransport extends TIOStreamTransport {
  private static final int CONNECT_MILLIS = 3_000;
  private static final int REPLY_MILLIS = 10_000;

  private SocketTransport(Socket socket) throws IOException, TTransportException {
    super(
        new BufferedInputStream(
            new FilterInputStream(socket.getInputStream()) {
              // If more bytes were reported as available, BufferedInputStream would keep reading
              // each small piece as the switch sends it.
              @Override
              public int available() {
                return 0;
              }
            }),
        new BufferedOutputStream(socket.getOutputStream()));
  }

  /** Connects to the server. Closing the transport closes the socket. */
  static SocketTransport open(String host, int port) throws TTransportException {
    TSocket plain = new TSocket(new TConfiguration(), host, port, REPLY_MILLIS, CONNECT_MILLIS);
    plain.open();
    try {
      return new SocketTransport(plain.getSocket());
    } catch (IOException e) {
      plain.close();
      throw new TTransportException(e);
    }
  }
}
