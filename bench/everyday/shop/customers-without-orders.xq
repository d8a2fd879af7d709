(: Customers who have never paid for an order. :)
<idle>{
  for $customer in /shop/customers/customer
  where not(/shop/orders/order[@customer = $customer/@id][@state = 'paid'])
  return <customer>{ $customer/@id, $customer/name }</customer>
}</idle>
