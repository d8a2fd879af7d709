import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.StringJoiner;
import org.basex.core.Context;
import org.basex.core.MainOptions;
import org.basex.core.cmd.Close;
import org.basex.core.cmd.CreateDB;
import org.basex.io.out.ArrayOutput;
import org.basex.io.serial.SerialMethod;
import org.basex.io.serial.Serializer;
import org.basex.io.serial.SerializerOptions;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;
import org.basex.query.value.item.Item;
import org.basex.util.options.Options.YesNo;

/** BaseX behind the line protocol that driver.ts describes. */
public class BasexDriver {
  private final Context context = new Context(false);
  private final SerializerOptions output = new SerializerOptions();

  public static void main(String[] arguments) throws Exception {
    BasexDriver driver = new BasexDriver();
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      try {
        System.out.println(driver.answer(line.split("\t")));
      } catch (Exception | StackOverflowError error) {
        System.out.println("error\t" + error.toString().replaceAll("\\s+", " "));
      }
    }
  }

  private BasexDriver() {
    context.options.set(MainOptions.MAINMEM, true);
    context.options.set(MainOptions.CHOP, false);
    output.set(SerializerOptions.METHOD, SerialMethod.XML);
    output.set(SerializerOptions.INDENT, YesNo.NO);
  }

  private String answer(String[] command) throws Exception {
    if (command[0].equals("run")) {
      return run(Path.of(command[1]), Path.of(command[2]), Double.parseDouble(command[3]));
    }
    return open(command[1], command[0].equals("open"));
  }

  private static long usedMemory() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }

  private String open(String path, boolean indexed) throws Exception {
    new Close().execute(context);
    context.options.set(MainOptions.TEXTINDEX, indexed);
    context.options.set(MainOptions.ATTRINDEX, indexed);
    // Its own parser is its fastest.
    context.options.set(MainOptions.INTPARSE, true);
    long before = usedMemory();
    long start = System.nanoTime();
    new CreateDB("bench", path).execute(context);
    double milliseconds = (System.nanoTime() - start) / 1e6;
    return milliseconds + "\t" + (usedMemory() - before);
  }

  private ArrayOutput evaluate(String query) throws Exception {
    ArrayOutput bytes = new ArrayOutput();
    try (QueryProcessor processor = new QueryProcessor(query, context);
        Serializer serializer = Serializer.get(bytes, output)) {
      Iter items = processor.iter();
      for (Item item; (item = items.next()) != null; ) serializer.serialize(item);
    }
    return bytes;
  }

  private String run(Path queryFile, Path answerFile, double seconds) throws Exception {
    String query = Files.readString(queryFile);
    StringJoiner times = new StringJoiner("\t");
    long deadline = System.nanoTime() + (long) (seconds * 1e9);
    ArrayOutput answer;
    do {
      long start = System.nanoTime();
      answer = evaluate(query);
      times.add(Double.toString((System.nanoTime() - start) / 1e6));
    } while (System.nanoTime() < deadline);
    Files.write(answerFile, answer.toArray());
    return times.toString();
  }
}
