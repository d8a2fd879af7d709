import java.io.File;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import net.sf.saxon.expr.XPathContext;
import net.sf.saxon.lib.Resource;
import net.sf.saxon.lib.ResourceCollection;
import net.sf.saxon.resource.XmlResource;
import net.sf.saxon.s9api.Processor;
import net.sf.saxon.s9api.Serializer;
import net.sf.saxon.s9api.XQueryCompiler;
import net.sf.saxon.s9api.XQueryEvaluator;
import net.sf.saxon.s9api.XQueryExecutable;
import net.sf.saxon.s9api.XdmNode;

/** Saxon, which parses the files and the folder in its arguments once, and keeps compiled queries by their text. */
public class SaxonServer extends PeerServer {
  private static final int KEPT_QUERIES = 1000;

  private final Processor processor = new Processor(false);
  private final XQueryCompiler compiler = processor.newXQueryCompiler();
  private final Map<String, XdmNode> documents = new HashMap<>();
  private final Map<String, XQueryExecutable> compiled =
      new LinkedHashMap<>(16, 0.75f, true) {
        @Override
        protected boolean removeEldestEntry(Map.Entry<String, XQueryExecutable> eldest) {
          return size() > KEPT_QUERIES;
        }
      };

  public static void main(String[] inputs) throws Exception {
    new SaxonServer(inputs).serve();
  }

  private SaxonServer(String[] inputs) throws Exception {
    compiler.setBaseURI(new File(inputs[0]).getParentFile().toURI());
    for (String prefix : List.of("array", "map", "math")) {
      compiler.declareNamespace(prefix, "http://www.w3.org/2005/xpath-functions/" + prefix);
    }
    for (String input : inputs) {
      File file = new File(input);
      if (file.isDirectory()) keepCollection(file);
      else documents.put(file.getName(), processor.newDocumentBuilder().build(file));
    }
  }

  private void keepCollection(File folder) throws Exception {
    List<Resource> members = new ArrayList<>();
    for (File file : folder.listFiles()) {
      members.add(new XmlResource(processor.newDocumentBuilder().build(file).getUnderlyingNode()));
    }
    ResourceCollection collection =
        new ResourceCollection() {
          public String getCollectionURI() {
            return folder.toURI().toString();
          }

          public Iterator<String> getResourceURIs(XPathContext context) {
            return members.stream().map(Resource::getResourceURI).iterator();
          }

          public Iterator<Resource> getResources(XPathContext context) {
            return members.iterator();
          }

          public boolean isStable(XPathContext context) {
            return true;
          }
        };
    processor.getUnderlyingConfiguration().setCollectionFinder((context, uri) -> collection);
  }

  @Override
  void evaluate(String query, String file, OutputStream answer) throws Exception {
    XQueryExecutable executable = compiled.get(query);
    if (executable == null) compiled.put(query, executable = compiler.compile(query));
    XQueryEvaluator evaluator = executable.load();
    if (file != null) evaluator.setContextItem(documents.get(file));
    Serializer serializer = processor.newSerializer(answer);
    serializer.setOutputProperty(Serializer.Property.METHOD, "xml");
    serializer.setOutputProperty(Serializer.Property.INDENT, "no");
    serializer.setOutputProperty(Serializer.Property.OMIT_XML_DECLARATION, "yes");
    evaluator.run(serializer);
  }
}
