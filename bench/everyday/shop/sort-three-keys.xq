(: The thousand dearest order lines. :)
let $sorted :=
  for $line in //line
  stable order by xs:decimal($line/@price) descending, xs:integer($line/@quantity), string($line/@sku)
  return $line
return <dearest>{ subsequence($sorted, 1, 1000) }</dearest>
