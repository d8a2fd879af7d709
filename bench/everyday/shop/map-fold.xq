(: Counts items by product in a map that grows through a fold. :)
let $sold := fold-left(//line, map { }, function($totals, $line) {
  let $sku := string($line/@sku)
  return map:put($totals, $sku, ($totals($sku), 0)[1] + xs:integer($line/@quantity))
})
for $sku in sort(map:keys($sold))
return $sku || '=' || $sold($sku)
