(: Looks up each order's customer in a map. :)
let $customers := map:merge(/shop/customers/customer ! map:entry(string(@id), .))
return <labels>{
  for $order in /shop/orders/order
  let $customer := $customers(string($order/@customer))
  return <label order="{$order/@id}">{ concat($customer/name, ', ', $customer/@country) }</label>
}</labels>
