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

/** Thrift's plain socket, but a read takes only what has come, in one system call. */
final class SocketTransport extends TIOStreamTransport {
  private static final int CONNECT_MILLIS = 3_000;
  private static final int REPLY_MILLIS = 10_000;

  private SocketTransport(Socket socket) throws IOException, TTransportException {
    super(
        new BufferedInputStream(
            new FilterInputStream(socket.getInputStream()) {
              // Told of more, the buffer would follow the switch piece by piece.
              @Override
              public int available() {
                return 0;
              }
            }),
        new BufferedOutputStream(socket.getOutputStream()));
  }

  /** To close it closes the socket. */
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
