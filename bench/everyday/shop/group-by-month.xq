(: Orders and items for each month and state. :)
<report>{
  for $order in /shop/orders/order
  group by $month := substring($order/placed, 1, 7), $state := string($order/@state)
  order by $month, $state
  return <row month="{$month}" state="{$state}" orders="{count($order)}" items="{sum($order/line/@quantity)}"/>
}</report>
