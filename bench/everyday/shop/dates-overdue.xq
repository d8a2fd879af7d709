(: How late each open order is, by its terms of payment. :)
let $today := xs:dateTime('2025-01-15T00:00:00Z')
return <overdue>{
  for $order in /shop/orders/order[@state = ('open', 'shipped')]
  let $placed := adjust-dateTime-to-timezone(xs:dateTime($order/placed), xs:dayTimeDuration('PT0S'))
  let $due := $placed + xs:dayTimeDuration($order/terms)
  where $due lt $today
  return <order id="{$order/@id}" due="{xs:date($due)}" days="{days-from-duration($today - $due)}"
    review="{year-from-dateTime($due + xs:yearMonthDuration('P18M'))}"/>
}</overdue>
