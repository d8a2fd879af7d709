import java.io.File;
import java.io.OutputStream;
import java.util.HashMap;
import java.util.Map;
import org.basex.core.Context;
import org.basex.core.MainOptions;
import org.basex.core.cmd.CreateDB;
import org.basex.io.out.ArrayOutput;
import org.basex.io.serial.SerialMethod;
import org.basex.io.serial.Serializer;
import org.basex.io.serial.SerializerOptions;
import org.basex.query.QueryProcessor;
import org.basex.query.iter.Iter;
import org.basex.query.value.item.Item;
import org.basex.util.options.Options.YesNo;

/** BaseX, with an indexed main-memory database for each argument. Its API runs a compiled query only once. */
public class BasexServer extends PeerServer {
  /** By the file's name. The folder has the key null. */
  private final Map<String, Context> databases = new HashMap<>();
  private final SerializerOptions output = new SerializerOptions();

  public static void main(String[] inputs) throws Exception {
    new BasexServer(inputs).serve();
  }

  private BasexServer(String[] inputs) throws Exception {
    output.set(SerializerOptions.METHOD, SerialMethod.XML);
    output.set(SerializerOptions.INDENT, YesNo.NO);
    for (String input : inputs) {
      File file = new File(input);
      Context context = new Context(false);
      context.options.set(MainOptions.MAINMEM, true);
      context.options.set(MainOptions.CHOP, false);
      context.options.set(MainOptions.TEXTINDEX, true);
      context.options.set(MainOptions.ATTRINDEX, true);
      context.options.set(MainOptions.INTPARSE, true);
      new CreateDB(file.getName().replace(".xml", ""), input).execute(context);
      databases.put(file.isDirectory() ? null : file.getName(), context);
    }
  }

  @Override
  void evaluate(String query, String file, OutputStream answer) throws Exception {
    // Its own buffer takes single bytes without a lock.
    var bytes = new ArrayOutput();
    try (QueryProcessor processor = new QueryProcessor(query, databases.get(file));
        Serializer serializer = Serializer.get(bytes, output)) {
      Iter items = processor.iter();
      for (Item item; (item = items.next()) != null; ) serializer.serialize(item);
    }
    answer.write(bytes.buffer(), 0, (int) bytes.size());
  }
}
