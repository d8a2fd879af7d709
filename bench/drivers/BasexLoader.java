import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import org.basex.core.Context;
import org.basex.core.MainOptions;
import org.basex.core.cmd.Close;
import org.basex.core.cmd.CreateDB;

/** BaseX behind the command `load`, which parts/loading.ts describes. */
public class BasexLoader {
  public static void main(String[] arguments) throws Exception {
    Context context = new Context(false);
    context.options.set(MainOptions.MAINMEM, true);
    context.options.set(MainOptions.CHOP, false);
    context.options.set(MainOptions.TEXTINDEX, false);
    context.options.set(MainOptions.ATTRINDEX, false);
    // Its own parser is its fastest.
    context.options.set(MainOptions.INTPARSE, true);
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      new Close().execute(context);
      long before = usedMemory();
      long start = System.nanoTime();
      new CreateDB("bench", line.split("\t")[1]).execute(context);
      double milliseconds = (System.nanoTime() - start) / 1e6;
      System.out.println(milliseconds + "\t" + (usedMemory() - before));
    }
  }

  private static long usedMemory() {
    System.gc();
    return Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory();
  }
}
