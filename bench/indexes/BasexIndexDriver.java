import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.basex.core.Context;
import org.basex.core.MainOptions;
import org.basex.core.StaticOptions;
import org.basex.core.cmd.CreateDB;
import org.basex.core.cmd.Open;
import org.basex.io.out.ArrayOutput;
import org.basex.io.serial.Serializer;
import org.basex.io.serial.SerializerOptions;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;
import org.basex.query.value.item.Item;
import org.basex.util.options.Options.YesNo;

/**
 * A BaseX database on disk, behind the line protocol of ../drivers/driver.ts. Its arguments are the
 * folder for databases and the database's name. Each command answers its milliseconds.
 *
 * <ul>
 *   <li>build FOLDER: creates the database with its text, attribute and full-text indexes.
 *   <li>open: opens it for good, as a server's session would, so that its buffers stay warm.
 *   <li>run QUERY VALUE ANSWER: binds $value, and writes the result to the file ANSWER.
 * </ul>
 */
public class BasexIndexDriver {
  private final Context context = new Context(false);
  private final SerializerOptions output = new SerializerOptions();
  private final String database;

  public static void main(String[] arguments) throws Exception {
    BasexIndexDriver driver = new BasexIndexDriver(arguments[0], arguments[1]);
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      try {
        System.out.println(driver.answer(line.split("\t")));
      } catch (Exception error) {
        System.out.println("error\t" + error.toString().replaceAll("\\s+", " "));
      }
    }
    driver.context.close();
  }

  private BasexIndexDriver(String folder, String database) {
    this.database = database;
    context.soptions.set(StaticOptions.DBPATH, folder);
    context.options.set(MainOptions.CHOP, false);
    // Its own parser is its fastest.
    context.options.set(MainOptions.INTPARSE, true);
    context.options.set(MainOptions.TEXTINDEX, true);
    context.options.set(MainOptions.ATTRINDEX, true);
    context.options.set(MainOptions.FTINDEX, true);
    output.set(SerializerOptions.INDENT, YesNo.NO);
  }

  private double answer(String[] command) throws Exception {
    long start = System.nanoTime();
    ArrayOutput result = null;
    if (command[0].equals("build")) new CreateDB(database, command[1]).execute(context);
    else if (command[0].equals("open")) new Open(database).execute(context);
    else result = evaluate(command[1], command[2]);
    double milliseconds = (System.nanoTime() - start) / 1e6;
    if (result != null) Files.write(Path.of(command[3]), result.toArray());
    return milliseconds;
  }

  private ArrayOutput evaluate(String query, String value) throws Exception {
    ArrayOutput bytes = new ArrayOutput();
    try (QueryProcessor processor = new QueryProcessor(query, context).bind("value", value);
        Serializer serializer = Serializer.get(bytes, output)) {
      Iter items = processor.iter();
      for (Item item; (item = items.next()) != null; ) serializer.serialize(item);
    }
    return bytes;
  }
}
