(: Exact totals, with a discount and tax rounded to the cent. :)
<totals>{
  for $order in /shop/orders/order
  let $net := sum(for $line in $order/line return xs:decimal($line/@price) * xs:integer($line/@quantity))
  let $discount := if ($net > 2000) then round($net * 0.035, 2) else 0
  let $tax := round-half-to-even(($net - $discount) * 0.19, 2)
  return <order id="{$order/@id}" net="{$net}" gross="{$net - $discount + $tax}" monthly="{round($net div 12, 2)}"/>
}</totals>
