(: Checks each order against some rules, and reports the first that it breaks. :)
<findings>{
  for $order in /shop/orders/order
  let $fault := switch (true())
    case count(distinct-values($order/line/@sku)) lt count($order/line) return 'repeated product'
    case not($order/placed castable as xs:dateTime) return 'bad date'
    case (some $line in $order/line satisfies $line/@price < 2) return 'low price'
    case $order/@state = 'open' and ends-with($order/terms, '60D') return 'long terms'
    default return ()
  where $fault
  return element finding { attribute order { $order/@id }, text { $fault } }
}</findings>
