(: Changes a copy of all the orders. :)
copy $orders := /shop/orders
modify (
  delete nodes $orders/order[@state = 'cancelled'],
  for $order in $orders/order[@state = 'paid']
  return (
    replace value of node $order/@state with 'closed',
    insert node <archived lines="{count($order/line)}"/> into $order
  ),
  for $terms in $orders/order[@state = 'open']/terms
  return rename node $terms as 'due-in'
)
return $orders
