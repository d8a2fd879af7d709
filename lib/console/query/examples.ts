/** Each brings its own data, so that it runs on an empty deployment. */
export const EXAMPLES = [
  {
    title: 'Filter and sort',
    about: 'A FLWOR expression with an external variable',
    query: `declare variable $limit as xs:decimal external := 10;

let $shop :=
  <shop>
    <item category="tea"><name>Sencha</name><price>7.50</price></item>
    <item category="tea"><name>Assam</name><price>5.25</price></item>
    <item category="ware"><name>Teapot</name><price>24.00</price></item>
  </shop>
for $item in $shop/item[price < $limit]
order by xs:decimal($item/price)
return $item
`,
  },
  {
    title: 'Group and total',
    about: 'Exact decimal sums, best seen as a table',
    query: `for $order in (
  <order region="north" total="120.10"/>,
  <order region="south" total="80.00"/>,
  <order region="north" total="42.20"/>
)
group by $region := string($order/@region)
order by $region
return
  <region name="{ $region }">
    <orders>{ count($order) }</orders>
    <total>{ sum($order/@total ! xs:decimal(.)) }</total>
  </region>
`,
  },
  {
    title: 'XML to JSON',
    about: 'Maps and arrays',
    query: `let $book := <book year="1851"><title>Moby-Dick</title><tag>sea</tag><tag>whales</tag></book>
return map {
  'title': string($book/title),
  'year': xs:integer($book/@year),
  'tags': array { $book/tag ! string() }
}
`,
  },
  {
    title: 'Change a copy',
    about: 'XQuery Update, without storing anything',
    query: `copy $item := <item><name>Sencha</name><price>7.50</price></item>
modify (
  replace value of node $item/price with xs:decimal($item/price) * 0.8,
  insert node attribute sale { true() } into $item
)
return $item
`,
  },
  {
    title: 'Evaluate a string',
    about: 'xquery:eval with bindings and a time limit',
    query: `try {
  xquery:eval(
    'declare variable $n external; sum(1 to $n)',
    map { 'n': 1000 },
    map { 'timeout': 1 }
  )
} catch xquery:timeout {
  'That took too long.'
}
`,
  },
];
