import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;

/** Puts an engine behind the JDK's HTTP server, where it answers the benchmark's requests. */
abstract class PeerServer {
  /** `file` names the context item. It is null for a query that reads the collection. */
  abstract void evaluate(String query, String file, OutputStream answer) throws Exception;

  /** Prints the port, and serves until the standard input ends. */
  final void serve() throws IOException {
    System.setProperty("sun.net.httpserver.nodelay", "true");
    System.setProperty("sun.net.httpserver.idleInterval", "3600");
    var server = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
    // Without an executor, a request is not handed to another thread, which is fastest for one client.
    server.createContext("/v1/eval", this::answer);
    server.start();
    System.out.println(server.getAddress().getPort());
    System.in.readAllBytes();
    Runtime.getRuntime().halt(0);
  }

  private void answer(HttpExchange exchange) throws IOException {
    String json = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
    var answer = new ByteArrayOutputStream();
    int status = 200;
    try {
      evaluate(stringField(json, "query"), stringField(json, "value"), answer);
    } catch (Exception | StackOverflowError error) {
      status = 422;
      answer.reset();
      answer.write(error.toString().getBytes(StandardCharsets.UTF_8));
    }
    exchange.getResponseHeaders().set("Content-Type", "application/xml");
    exchange.sendResponseHeaders(status, answer.size() == 0 ? -1 : answer.size());
    try (OutputStream body = exchange.getResponseBody()) {
      answer.writeTo(body);
    }
  }

  /** The JDK has no JSON parser. This reads what JSON.stringify writes, and gives null for no such field. */
  private static String stringField(String json, String name) {
    String opening = '"' + name + "\":\"";
    int start = json.indexOf(opening);
    if (start < 0) return null;
    var value = new StringBuilder();
    for (int at = start + opening.length(); json.charAt(at) != '"'; at++) {
      char next = json.charAt(at);
      // XML allows no control character that would need another escape.
      if (next == '\\') next = "\"\\\n\r\t".charAt("\"\\nrt".indexOf(json.charAt(++at)));
      value.append(next);
    }
    return value.toString();
  }
}
